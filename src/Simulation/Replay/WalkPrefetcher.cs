using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Loads the memory that the next walks are likely to need, in three steps of which each reads what the last one
/// loaded. A walk takes longer than a wait for memory, so the steps are one request apart.
/// </summary>
internal sealed class WalkPrefetcher(Design design, Cache[] caches, Digest[] digests)
{
    // For more, the loads would cost more than they gain.
    private const int MaxSiblings = 7;

    public void Prefetch(ReadOnlySpan<Request> requests, int count)
    {
        for (var index = 0; index < count && index + 3 < requests.Length; index++)
        {
            PrefetchCopies(requests[index + 1]);
            PrefetchBucketsIfMiss(requests[index + 2]);
            EdgeOf(requests[index + 3]).PrefetchBucket(requests[index + 3].Key);
        }
    }

    private void PrefetchBucketsIfMiss(in Request request)
    {
        if (EdgeOf(request).SeemsToHold(request.Key))
            return;

        var hash = Digest.Hash(request.Key);
        for (var id = request.Edge; id != CacheSpec.Origin; id = caches[id].Spec.Parent)
        {
            caches[design.OwnerFor(id, request)].Store.PrefetchBucket(request.Key);
            foreach (var sibling in SiblingsAskedBy(id, request))
            {
                caches[sibling].Store.PrefetchBucket(request.Key);
                digests[sibling].Prefetch(hash);
            }
        }
    }

    private void PrefetchCopies(in Request request)
    {
        for (var id = request.Edge; id != CacheSpec.Origin; id = caches[id].Spec.Parent)
        {
            if (TryPrefetchCopy(design.OwnerFor(id, request), request.Key))
                return;
            foreach (var sibling in SiblingsAskedBy(id, request))
            {
                if (TryPrefetchCopy(sibling, request.Key))
                    return;
            }
        }
    }

    private bool TryPrefetchCopy(int cache, ulong key)
    {
        var store = caches[cache].Store;
        if (!store.SeemsToHold(key))
            return false;
        store.PrefetchCopy(key);
        return true;
    }

    private Store EdgeOf(in Request request) => caches[design.OwnerFor(request.Edge, request)].Store;

    private int[] SiblingsAskedBy(int cache, in Request request)
    {
        if (design.SiblingGroupOf(cache) is not { Lookup: not Lookup.Hash } group)
            return [];
        var siblings = group.Siblings(request.Size);
        return siblings.Length <= MaxSiblings ? siblings : [];
    }
}
