namespace HierCache.Workloads;

/// <summary>What a source may know about the scenario that opens it.</summary>
internal sealed record SourceContext(ulong Seed, int Edges, Assignment? Assign);

/// <summary>Where requests come from. It gives the same requests each time that it is opened.</summary>
internal abstract record Source
{
    /// <summary>
    /// What a design must know of a log before it is replayed. It reads the start of each file, and of a pipe too.
    /// </summary>
    public virtual Traits PeekTraits() => Traits.None;

    public abstract AccessReader Open(SourceContext context);

    /// <summary>The totals, if they are known without reading.</summary>
    public virtual WorkloadTotals? Totals(ulong seed) => null;
}
