using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads;

namespace HierCache.Scenarios;

/// <summary>A scenario's requests, and how they reach the edges.</summary>
/// <param name="Source">Null if there are no requests, which is enough for serving.</param>
/// <param name="Assign">Null leaves the choice to the source.</param>
/// <param name="Overlap">The share of objects that every edge asks for.</param>
/// <param name="SizeChange">Null leaves it to the source: the copies of an access log grow.</param>
internal sealed record Workload(
    Source? Source,
    Assignment? Assign = null,
    double Overlap = 1,
    SizeChange? SizeChange = null
)
{
    public Lifetime Lifetime { get; init; } = Lifetime.Forever;

    /// <summary>Only this many requests from the start are replayed.</summary>
    public long Limit { get; init; } = long.MaxValue;
}
