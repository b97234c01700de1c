using System.Runtime.CompilerServices;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>A workload that is read from log or trace files.</summary>
internal sealed record TraceSource(IReadOnlyList<TraceFile> Files, TraceOptions Options) : Source
{
    public const int MaxFiles = 65_536;

    // Not a field, which a copy with other files or options would inherit.
    private static readonly ConditionalWeakTable<TraceSource, StrongBox<Traits>> PeekedTraits = [];

    public bool IsOneShot => Files.Any(file => file.IsOneShot);

    /// <summary>Whether a size may be taken from a later line, where the files can be read twice.</summary>
    public bool MayLookAhead { get; init; } = true;

    /// <summary>The paths as the user gave them: a folder stands for its files.</summary>
    public IEnumerable<string> GivenPaths =>
        Files
            .Where((file, index) => file.Folder is null || index == 0 || file.Folder != Files[index - 1].Folder)
            .Select(file => file.Folder ?? file.Path);

    public override Traits PeekTraits() => PeekedTraits.GetValue(this, source => new(source.ReadTraits())).Value;

    public override AccessReader Open(SourceContext context) => new TraceReader(this);

    private Traits ReadTraits()
    {
        var peeked = this with { Files = [.. Files.Select(file => file with { IsPeek = true })] };
        using var merge = new TraceMerge(peeked);
        return merge.Traits;
    }
}
