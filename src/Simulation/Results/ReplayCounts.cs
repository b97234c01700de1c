using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Results;

/// <summary>The raw counts of a replay, from which every figure of its result follows.</summary>
/// <param name="Caches">By cache id.</param>
/// <param name="Routes">Empty if the scenario has no network.</param>
internal sealed record ReplayCounts(CacheCounts[] Caches, RouteCount[] Routes)
{
    /// <summary>Where each cache ran; null in process.</summary>
    public string[]? Silos { get; init; }

    /// <summary>Adds what the caches counted to what the walks counted.</summary>
    public static ReplayCounts Of(CacheCounts[] caches, IEnumerable<RouteCount[]> routes, WalkContext? walks)
    {
        if (walks is not null)
        {
            caches = [.. caches.Zip(walks.Counts, (own, walked) => own + walked)];
            routes = routes.Append(walks.Routes.ToArray());
        }

        var allRoutes = new RouteCounter();
        foreach (var count in routes.SelectMany(counts => counts))
            allRoutes.Add(count);
        return new ReplayCounts(caches, allRoutes.ToArray());
    }
}
