namespace HierCache.Proxy.Bodies;

/// <summary>Reads a <see cref="Bodies.Body"/>, and then its overflow if it has one. It owns one reference.</summary>
internal sealed class BufferedBodyStream(Body body) : BodyStream
{
    private Body? _body = body;
    private Spool.Reader? _overflow;
    private long _offset;

    public override Body? Body => _body;

    public override long? Length => _body?.Download is { } download ? download.ExpectedLength : _body?.Length;

    public override async ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel)
    {
        if (_overflow is not null)
            return await _overflow.ReadAsync(destination, cancel);

        var buffered = _body ?? throw new ObjectDisposedException(nameof(BufferedBodyStream));
        var download = buffered.Download;
        var count = download is null
            ? buffered.CopyTo(_offset, destination.Span)
            : await download.ReadAsync(_offset, destination, cancel);
        _offset += count;
        if (count > 0 || download?.Overflow is null)
            return count;

        // The buffered start is freed once every reader is past it.
        _overflow = download.Overflow.Clone();
        ReleaseBody();
        return await _overflow.ReadAsync(destination, cancel);
    }

    public override void Dispose()
    {
        ReleaseBody();
        _overflow?.Dispose();
    }

    private void ReleaseBody() => Interlocked.Exchange(ref _body, null)?.Release();
}
