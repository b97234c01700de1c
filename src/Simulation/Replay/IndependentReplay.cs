using System.Runtime.CompilerServices;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>Passes requests through caches that decide alone, and counts the routes of those that end there.</summary>
/// <remarks>
/// This is the fast path beside <see cref="Walk"/>. No cache here waits for its parent's answer, so a whole batch can
/// pass one level before the next. That lets the loops prefetch for the requests ahead, keep no state for each request,
/// and skip the way down. The counts must equal those of a walk with a window of 1, and a seeded test holds them to it.
/// The loops, like those that read for them, are optimised at once: the runtime would first profile them for longer
/// than most replays last.
/// </remarks>
internal sealed class IndependentReplay(Design design)
{
    private readonly Network? _network = design.Network;

    public RouteCounter Routes { get; } = new();

    /// <summary>
    /// Replays the requests at one cache. Writes the misses, which may share memory with the requests, and returns
    /// their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

            if (!ReplayOne(cache, requests[index]))
            {
                misses[count] = requests[index];
                count++;
            }
        }

        return count;
    }

    /// <summary>
    /// Replays the requests at all the caches of a level, each at its cache in <paramref name="cacheIds"/>. The
    /// requests that go on to another cache are moved to the front of both spans, and their number is returned. They
    /// are the misses, now at their parents, and the requests that had skipped this level.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int ReplayLevel(Cache[] caches, int level, Span<Request> requests, Span<int> cacheIds, MissTap? tap)
    {
        var count = 0;
        for (var index = 0; index < requests.Length; index++)
        {
            var bucketAhead = index + Store.BucketLead;
            if (bucketAhead < requests.Length)
            {
                var copyAhead = index + Store.CopyLead;
                caches[cacheIds[bucketAhead]].Store.PrefetchBucket(requests[bucketAhead].Key);
                caches[cacheIds[copyAhead]].Store.PrefetchCopy(requests[copyAhead].Key);
            }

            var next = cacheIds[index];
            var cache = caches[next];
            if (cache.Spec.Level == level)
            {
                if (ReplayOne(cache, requests[index]))
                    continue;
                tap?.Add(cache.Spec, requests[index]);
                next = cache.Spec.Parent;
            }

            if (next != CacheSpec.Origin)
            {
                requests[count] = requests[index];
                cacheIds[count] = next;
                count++;
            }
        }

        return count;
    }

    /// <summary>Returns whether it was a hit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReplayOne(Cache cache, in Request request)
    {
        var hit = cache.ReplayIndependently(request);
        if (_network is not null && (hit || cache.Spec.Parent == CacheSpec.Origin))
        {
            var server = hit ? cache.Spec.Id : CacheSpec.Origin;
            CountRoute(_network, request, server);
        }

        return hit;
    }

    // A walk extends its route at each hop. Here a request carries no route, so it is looked up once it is served.
    private void CountRoute(Network network, in Request request, int server)
    {
        var hops = 0;
        for (var cache = request.Edge; cache != server; cache = design.Tree.Caches[cache].Parent)
            hops++;
        Routes.Add(network.Climb(request.Edge, hops), request.Traffic);
    }
}
