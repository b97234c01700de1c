using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Is given each batch as streams of requests, in order: first the batch itself, then what left each level. In
/// those, a request's <c>Edge</c> is the cache that it left.
/// </summary>
internal interface IMissListener
{
    void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting);
}

/// <summary>Collects one batch's misses for an <see cref="IMissListener"/>.</summary>
internal sealed class MissTap(CacheTree tree)
{
    private readonly List<Request>[] _levels = [.. tree.Levels.Select(_ => new List<Request>())];

    public void Add(CacheSpec cache, in Request request) => _levels[cache.Level].Add(request.WithEdge(cache.Id));

    public ReadOnlyMemory<Request>[] Take(ReadOnlyMemory<Request> batch)
    {
        ReadOnlyMemory<Request>[] taken = [batch, .. _levels.Select(level => level.ToArray())];
        Array.ForEach(_levels, level => level.Clear());
        return taken;
    }
}
