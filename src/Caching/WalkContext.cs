using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>What the walks of one engine share: where they count traffic, and the digests that they go by.</summary>
internal sealed class WalkContext(Design design)
{
    public CacheCounts[] Counts { get; } = new CacheCounts[design.Tree.Caches.Length];

    public RouteCounter Routes { get; } = new();

    /// <summary>Every sibling hears the same updates at the same request, so one copy of each digest serves all.</summary>
    public Digest[] Digests { get; } = [.. design.Tree.Caches.Select(_ => new Digest())];

    public void ResetCounts()
    {
        Array.Clear(Counts);
        Routes.Clear();
    }
}
