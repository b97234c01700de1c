namespace HierCache.Proxy.Bodies;

/// <summary>One reader's way through a body, from its start. Calls are never concurrent.</summary>
internal abstract class BodyStream : IDisposable
{
    /// <summary>
    /// The size of a read. It is under the size from which .NET puts arrays on its large object heap.
    /// </summary>
    public const int BlockBytes = 64 * 1024;

    /// <summary>The whole body's length, if it is known yet.</summary>
    public abstract long? Length { get; }

    /// <summary>The body in this silo's memory that it reads, if any.</summary>
    public virtual Body? Body => null;

    /// <summary>Waits for some bytes. Returns 0 only at the true end: a body that breaks off throws.</summary>
    /// <exception cref="IOException">The body broke off.</exception>
    public abstract ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel);

    public abstract void Dispose();
}
