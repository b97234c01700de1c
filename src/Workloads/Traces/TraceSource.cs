using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>A workload that is read from log or trace files.</summary>
internal sealed record TraceSource(IReadOnlyList<TraceFile> Files, TraceOptions Options) : Source
{
    public const int MaxFiles = 65_536;

    public bool IsOneShot => Files.Any(file => file.IsOneShot);

    public override Traits PeekTraits()
    {
        var peeked = this with { Files = [.. Files.Select(file => file with { IsPeek = true })] };
        using var merge = new TraceMerge(peeked);
        return merge.Traits;
    }

    public override AccessReader Open(SourceContext context) => new TraceReader(this);
}
