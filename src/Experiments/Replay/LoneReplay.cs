using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Experiments.Replay;

/// <summary>Passes requests through caches that decide alone, and counts the routes of those that end there.</summary>
internal sealed class LoneReplay(Design design)
{
    // Far enough ahead that memory has answered, and near enough that the line is still in the processor's cache.
    private const int PrefetchDistance = 8;

    private readonly Network? _network = design.Network;

    public RouteTally Routes { get; } = new();

    /// <summary>Writes the misses, which may share memory with the requests, and returns their number.</summary>
    public int Replay(Cache cache, ReadOnlySpan<Request> requests, Span<Request> misses)
    {
        var count = 0;
        for (var index = 0; index < requests.Length; index++)
        {
            if (index + PrefetchDistance < requests.Length)
                cache.Store.Prefetch(requests[index + PrefetchDistance].Key);
            if (!Replay(cache, requests[index]))
                misses[count++] = requests[index];
        }

        return count;
    }

    public bool Replay(Cache cache, in Request request)
    {
        var hit = cache.ReplayAlone(request);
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
