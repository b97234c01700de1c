using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>A workload that is read from log or trace files.</summary>
internal sealed record TraceSource(IReadOnlyList<TraceFile> Files, TraceOptions Options) : Source
{
    public const int MaxFiles = 65_536;

    public bool IsOneShot => Files.Any(file => file.IsOneShot);

    /// <summary>The paths as the user gave them: a folder stands for its files.</summary>
    public IEnumerable<string> GivenPaths =>
        Files
            .Where((file, index) => file.Folder is null || index == 0 || file.Folder != Files[index - 1].Folder)
            .Select(file => file.Folder ?? file.Path);

    public override Traits PeekTraits()
    {
        var peeked = this with { Files = [.. Files.Select(file => file with { IsPeek = true })] };
        using var merge = new TraceMerge(peeked);
        return merge.Traits;
    }

    public override AccessReader Open(SourceContext context) => new TraceReader(this);
}
