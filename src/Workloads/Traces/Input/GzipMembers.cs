using System.IO.Compression;

namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// All the members of a gzip file. <see cref="GZipStream"/> alone ends without an error where a member's header is
/// damaged, and the rest of the file would be lost.
/// </summary>
internal sealed class GzipMembers : ReadOnlyStream
{
    private readonly Input _input;
    private readonly GZipStream _gzip;

    public GzipMembers(Stream packed)
    {
        _input = new Input(packed);
        _gzip = new GZipStream(_input, CompressionMode.Decompress);
    }

    public override int Read(Span<byte> buffer)
    {
        var count = _gzip.Read(buffer);
        var isEnd = count == 0 && !buffer.IsEmpty;
        if (isEnd && (_input.LastReadHadData || _input.SkipPadding()))
            throw new InvalidDataException("What follows a gzip member is not another member.");
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        _input.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>
    /// The decompressor asks for more only when it has used all that it was given. So if the zeros at the end come in
    /// a read of their own, its last read of a sound file has only zeros, or nothing.
    /// </summary>
    private sealed class Input(Stream packed) : CompressedInput(packed)
    {
        public bool LastReadHadData { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            var available = Math.Min(buffer.Length, Unread.Length);
            var withoutZeros = Unread[..available].TrimEnd((byte)0).Length;
            LastReadHadData = withoutZeros > 0;
            return base.Read(buffer[..(LastReadHadData ? withoutZeros : available)]);
        }
    }
}
