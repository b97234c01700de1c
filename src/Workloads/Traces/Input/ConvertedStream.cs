using System.Buffers;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Text that is made from another stream a piece at a time, as it is read.</summary>
internal abstract class ConvertedStream(Stream source) : ReadOnlyStream
{
    private int _taken;
    private bool _hasMore = true;

    protected Stream Source => source;

    protected ArrayBufferWriter<byte> Output { get; } = new();

    public override int Read(Span<byte> buffer)
    {
        if (_taken == Output.WrittenCount)
        {
            _taken = 0;
            Output.ResetWrittenCount();
            while (_hasMore && Output.WrittenCount < Decoding.HeadBytes)
                _hasMore = WriteNext();
        }

        var count = Math.Min(buffer.Length, Output.WrittenCount - _taken);
        Output.WrittenSpan.Slice(_taken, count).CopyTo(buffer);
        _taken += count;
        return count;
    }

    /// <summary>Adds a piece, which may be empty, to <see cref="Output"/>. False if it was the last.</summary>
    protected abstract bool WriteNext();

    protected void WriteLine(ReadOnlySpan<byte> line)
    {
        Output.Write(line);
        Output.Write("\n"u8);
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }
}
