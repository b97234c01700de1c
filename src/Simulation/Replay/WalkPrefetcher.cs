using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Loads the memory that the next walks are likely to need. A walk takes longer than a wait for memory, so it is enough
/// to look two requests ahead.
/// </summary>
internal sealed class WalkPrefetcher(Design design, Cache[] caches, Digest[] digests)
{
    // For more, the loads that hits do not need would cost more than the misses gain.
    private const int MaxSiblings = 7;

    public void Prefetch(ReadOnlySpan<Request> requests, int count)
    {
        for (var index = 0; index < count && index + 2 < requests.Length; index++)
        {
            PrefetchCopies(requests[index + 1]);
            PrefetchBuckets(requests[index + 2]);
        }
    }

    private void PrefetchCopies(in Request request)
    {
        for (var id = request.Edge; id != CacheSpec.Origin; id = caches[id].Spec.Parent)
            caches[id].Store.PrefetchCopy(request.Key);
    }

    private void PrefetchBuckets(in Request request)
    {
        for (var id = request.Edge; id != CacheSpec.Origin; id = caches[id].Spec.Parent)
        {
            caches[id].Prefetch(request.Key);
            if (design.SiblingGroupOf(id) is { Lookup: not Lookup.Hash } group)
                PrefetchSiblings(group.Siblings(request.Size), request.Key);
        }
    }

    private void PrefetchSiblings(int[] siblings, ulong key)
    {
        if (siblings.Length > MaxSiblings)
            return;

        var hash = Digest.Hash(key);
        foreach (var sibling in siblings)
        {
            caches[sibling].Store.PrefetchBucket(key);
            digests[sibling].Prefetch(hash);
        }
    }
}
