namespace HierCache.Workloads;

/// <summary>A request as a workload gives it, before it is dealt to an edge cache.</summary>
/// <param name="Key">The object.</param>
/// <param name="Size">Its bytes; 1 if the workload has no sizes.</param>
/// <param name="Time">Seconds from the start, never falling.</param>
/// <param name="Client">A hash of the client's name.</param>
/// <param name="Site">An index into <see cref="AccessReader.Sites"/>.</param>
/// <param name="File">Which of the trace's files it came from.</param>
internal record struct Access(ulong Key, long Size, double Time, uint Client = 0, ushort Site = 0, ushort File = 0);

/// <summary>What a workload knows about its requests.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Sizes = 1,
    Times = 2,
    Clients = 4,

    /// <summary>It names the site or data centre that took each request.</summary>
    Sites = 8,

    /// <summary>Its sites are meant as edge caches, so requests follow them unless the scenario says otherwise.</summary>
    Edges = 16,
}

/// <summary>A workload's totals, for capacities and warm-ups in percent.</summary>
internal readonly record struct WorkloadTotals(long Requests, long DistinctBytes)
{
    /// <summary>Distinct bytes take memory for each object, so they are counted only if asked for.</summary>
    public static WorkloadTotals Take(AccessReader reader, bool withBytes, CancellationToken cancel)
    {
        var seen = new Caching.Storage.KeyTable<byte>();
        var requests = 0L;
        var bytes = 0L;
        foreach (var block in reader.Blocks(cancel))
        {
            requests += block.Length;
            foreach (var access in withBytes ? block.Span : [])
            {
                var before = seen.Count;
                seen.FindOrAdd(access.Key);
                bytes += seen.Count > before ? access.Size : 0;
            }
        }

        return new WorkloadTotals(requests, bytes);
    }
}

internal sealed record SourceContext(ulong Seed, int Edges, Assignment? Assign);

/// <summary>Where requests come from. Every opening gives the same requests.</summary>
internal abstract record Source
{
    public abstract AccessReader Open(SourceContext context);

    /// <summary>The totals, if they are known without reading.</summary>
    public virtual WorkloadTotals? Totals(ulong seed) => null;
}

internal abstract class AccessReader : IDisposable
{
    public abstract Traits Traits { get; }

    /// <summary>From 0 to 1; null if the length is unknown.</summary>
    public abstract double? Progress { get; }

    /// <summary>The names of the sites met so far.</summary>
    public virtual IReadOnlyList<string> Sites => [];

    public virtual InputSummary Input => InputSummary.Empty;

    /// <summary>Reads at least one request, or none at the end.</summary>
    public abstract int Read(Span<Access> buffer);

    public abstract void Dispose();

    /// <summary>Reads to the end. Each block is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<Access>> Blocks(CancellationToken cancel)
    {
        var buffer = new Access[2048];
        for (int count; (count = Read(buffer)) > 0; cancel.ThrowIfCancellationRequested())
            yield return buffer.AsMemory(0, count);
    }
}

/// <summary>A reader that makes up a known number of requests.</summary>
internal abstract class SyntheticReader(long requests) : AccessReader
{
    private long _made;

    public override double? Progress => (double)_made / requests;

    public sealed override int Read(Span<Access> buffer)
    {
        var count = (int)Math.Min(buffer.Length, requests - _made);
        foreach (ref var access in buffer[..count])
            access = Make(_made++);
        return count;
    }

    public sealed override void Dispose() { }

    protected abstract Access Make(long number);
}
