using System.IO.Hashing;
using ZstdSharp;

namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// A file that was copied out of an archive, to a part of a temporary file. A merge reads members side by side, which
/// a compressed tar does not allow. The copy is compressed lightly, so it takes about as much room as the archive.
/// </summary>
internal sealed class ArchiveMember
{
    private readonly FileStream _store;
    private readonly long _start;
    private readonly long _end;

    /// <summary>Appends the content to the store.</summary>
    public ArchiveMember(Stream content, FileStream store, IReadOnlyList<string> layers)
    {
        _store = store;
        _start = store.Position;
        Layers = layers;

        var crc = new Crc32();
        var buffer = new byte[Decoding.HeadBytes];
        using (var packer = new CompressionStream(store, level: 1, leaveOpen: true))
        {
            while (content.Read(buffer) is > 0 and var count)
            {
                packer.Write(buffer, 0, count);
                crc.Append(buffer.AsSpan(0, count));
                Length += count;
            }
        }

        Checksum = crc.GetCurrentHashAsUInt32();
        _end = store.Position;
    }

    /// <summary>The layers around it, outermost first.</summary>
    public IReadOnlyList<string> Layers { get; }

    public long Length { get; }

    /// <summary>Its CRC-32, as a zip archive records it.</summary>
    public uint Checksum { get; }

    public Stream Open() => new DecompressionStream(new Part(this), leaveOpen: false);

    private sealed class Part(ArchiveMember member) : ReadOnlyStream
    {
        private long _offset = member._start;

        public override int Read(Span<byte> buffer)
        {
            var wanted = (int)Math.Min(buffer.Length, member._end - _offset);
            var count = RandomAccess.Read(member._store.SafeFileHandle, buffer[..wanted], _offset);
            _offset += count;
            return count;
        }
    }
}
