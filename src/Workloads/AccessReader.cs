namespace HierCache.Workloads;

/// <summary>One pass over the requests of a <see cref="Source"/>.</summary>
internal abstract class AccessReader : IDisposable
{
    private const int BlockLength = 2048;

    public abstract Traits Traits { get; }

    /// <summary>From 0 to 1; null if the length is unknown.</summary>
    public abstract double? Progress { get; }

    /// <summary>The names of the sites seen so far.</summary>
    public virtual IReadOnlyList<string> Sites => [];

    public virtual InputSummary Input => InputSummary.Empty;

    /// <summary>Reads at least one request, or none at the end.</summary>
    public abstract int Read(Span<Access> buffer);

    public abstract void Dispose();

    /// <summary>Reads to the end. Each block is valid until the next is read.</summary>
    public IEnumerable<ReadOnlyMemory<Access>> Blocks(CancellationToken cancel)
    {
        var buffer = new Access[BlockLength];
        while (true)
        {
            var count = Read(buffer);
            if (count == 0)
                yield break;
            yield return buffer.AsMemory(0, count);
            cancel.ThrowIfCancellationRequested();
        }
    }
}
