using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces;

/// <summary>What the user said about a trace's form. Null leaves it to be recognised.</summary>
internal sealed record TraceOptions(
    string? Format = null,
    IReadOnlyDictionary<Field, string>? Columns = null,
    string? TimeFormat = null
)
{
    /// <summary>In place of a column's name, says that no column holds the field.</summary>
    public const string NoColumn = "none";

    /// <summary>The rules that the requests are to be cached by, if any.</summary>
    public ITraceRoutes? Routes { get; init; }

    /// <summary>Whether an entry is to have its <see cref="Entry.Request"/> if its URL has a query.</summary>
    public bool KeepsQueries { get; init; }
}
