namespace HierCache.Proxy.Origins;

/// <summary>Counts the bytes that YARP writes to a client.</summary>
internal sealed class CountingStream(Stream inner) : DelegatingStream(inner)
{
    public long Written { get; private set; }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Written += buffer.Length;
        return base.WriteAsync(buffer, cancellationToken);
    }
}
