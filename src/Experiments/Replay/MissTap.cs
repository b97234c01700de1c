using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Experiments.Replay;

/// <summary>Is given, batch by batch, the requests that left each level, in order. Their <c>Edge</c> is the cache that they left.</summary>
internal interface IMissListener
{
    void Hear(IReadOnlyList<ReadOnlyMemory<Request>> levels, bool startsCounting);
}

/// <summary>Collects one batch's misses for an <see cref="IMissListener"/>.</summary>
internal sealed class MissTap(CacheTree tree)
{
    private readonly List<Request>[] _levels = [.. tree.Levels.Select(_ => new List<Request>())];

    public void Add(CacheSpec cache, in Request request) => _levels[cache.Level].Add(request.WithEdge(cache.Id));

    public ReadOnlyMemory<Request>[] Take()
    {
        ReadOnlyMemory<Request>[] taken = [.. _levels.Select(level => level.ToArray())];
        Array.ForEach(_levels, level => level.Clear());
        return taken;
    }
}
