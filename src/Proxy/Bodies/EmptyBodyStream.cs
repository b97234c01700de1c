namespace HierCache.Proxy.Bodies;

internal sealed class EmptyBodyStream : BodyStream
{
    public override long? Length => 0;

    public override ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel) => new(0);

    public override void Dispose() { }
}
