using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>Passes requests through caches that decide alone, and counts the routes of those that end there.</summary>
internal sealed class IndependentReplay(Design design)
{
    private readonly Network? _network = design.Network;

    public RouteCounter Routes { get; } = new();

    /// <summary>Writes the misses, which may share memory with the requests, and returns their number.</summary>
    public int Replay(Cache cache, ReadOnlySpan<Request> requests, Span<Request> misses)
    {
        var count = 0;
        for (var index = 0; index < requests.Length; index++)
        {
            if (index + Store.BucketLead < requests.Length)
            {
                cache.Store.PrefetchBucket(requests[index + Store.BucketLead].Key);
                cache.Store.PrefetchCopy(requests[index + Store.CopyLead].Key);
            }

            if (!Replay(cache, requests[index]))
                misses[count++] = requests[index];
        }

        return count;
    }

    /// <summary>
    /// The same for all the caches of a level, with each request at the cache in <paramref name="at"/>. The misses take
    /// the place of the requests, with their parents; so do requests that are at a higher level already.
    /// </summary>
    public int Replay(Cache[] caches, int level, Span<Request> requests, Span<int> at, MissTap? tap)
    {
        var count = 0;
        for (var index = 0; index < requests.Length; index++)
        {
            if (index + Store.BucketLead < requests.Length)
            {
                caches[at[index + Store.BucketLead]].Store.PrefetchBucket(requests[index + Store.BucketLead].Key);
                caches[at[index + Store.CopyLead]].Store.PrefetchCopy(requests[index + Store.CopyLead].Key);
            }

            var cache = caches[at[index]];
            var next = at[index];
            if (cache.Spec.Level == level)
            {
                if (Replay(cache, requests[index]))
                    continue;
                tap?.Add(cache.Spec, requests[index]);
                next = cache.Spec.Parent;
            }

            if (next != CacheSpec.Origin)
                (requests[count], at[count++]) = (requests[index], next);
        }

        return count;
    }

    private bool Replay(Cache cache, in Request request)
    {
        var hit = cache.ReplayIndependently(request);
        if (_network is not null && (hit || cache.Spec.Parent == CacheSpec.Origin))
            Routes.Add(_network.Climb(request.Edge, HopsTo(cache.Spec.Id, request.Edge) + (hit ? 0 : 1)), request.Size);
        return hit;
    }

    private int HopsTo(int cache, int edge)
    {
        var hops = 0;
        for (var at = edge; at != cache; at = design.Tree.Caches[at].Parent)
            hops++;
        return hops;
    }
}
