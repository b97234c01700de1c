namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// Shows a stream's first bytes without consuming them. Seeking back would not work on a pipe or a decompressor.
/// </summary>
internal sealed class PeekStream : ReadOnlyStream
{
    private readonly Stream _inner;
    private readonly byte[] _head;
    private long _position;

    public PeekStream(Stream inner, int count)
    {
        _inner = inner;
        _head = new byte[count];
        var length = inner.ReadAtLeast(_head, count, throwOnEndOfStream: false);
        Array.Resize(ref _head, length);
        IsWhole = length < count;
    }

    public ReadOnlySpan<byte> Head => _head;

    /// <summary>Whether the head is all that there is.</summary>
    public bool IsWhole { get; }

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        int count;
        if (_position < _head.Length)
        {
            count = Math.Min(buffer.Length, _head.Length - (int)_position);
            Head.Slice((int)_position, count).CopyTo(buffer);
        }
        else
        {
            count = IsWhole ? 0 : _inner.Read(buffer);
        }

        _position += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _inner.Dispose();
        base.Dispose(disposing);
    }
}
