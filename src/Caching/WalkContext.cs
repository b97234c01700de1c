using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>What the walks of one engine share: where they count traffic, and the digests that they consult.</summary>
internal sealed class WalkContext(Design design)
{
    public CacheCounts[] Counts { get; } = new CacheCounts[design.Tree.Caches.Length];

    public RouteCounter Routes { get; } = new();

    /// <summary>All siblings receive an update at the same request, so one copy of each digest serves all.</summary>
    public Digest[] Digests { get; } = [.. design.Tree.Caches.Select(_ => new Digest())];

    public void ResetCounts()
    {
        Array.Clear(Counts);
        Routes.Clear();
    }
}
