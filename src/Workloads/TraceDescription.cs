namespace HierCache.Workloads;

/// <summary>How a trace was read.</summary>
/// <param name="Format">As <c>--format</c> names it. Several are separated by commas.</param>
/// <param name="Fields">Where each field was found, by the name that <c>--columns</c> gives the field.</param>
/// <param name="SampleKey">The first object's host, path and query, or its id.</param>
internal sealed record TraceDescription(string Format, IReadOnlyDictionary<string, string> Fields, string? SampleKey)
{
    /// <summary>What the lines were packed in, from the outside in, such as gzip and Docker.</summary>
    public IReadOnlyList<string> Layers { get; init; } = [];

    /// <summary>The distinct clients of the requests that count. Null if the trace does not show clients.</summary>
    public long? Clients { get; init; }

    /// <summary>Null if the trace does not show sites.</summary>
    public int? Sites { get; init; }
}
