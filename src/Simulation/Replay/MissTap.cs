using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Replay;

/// <summary>Collects one batch's misses for an <see cref="IMissListener"/>.</summary>
internal sealed class MissTap(CacheTree tree)
{
    private readonly List<Request>[] _levels = [.. tree.Levels.Select(_ => new List<Request>())];

    public void Add(CacheSpec cache, in Request request) => _levels[cache.Level].Add(request.WithEdge(cache.Id));

    /// <summary>The batch, then each level's misses. The tap is empty afterwards.</summary>
    public ReadOnlyMemory<Request>[] Take(ReadOnlyMemory<Request> batch)
    {
        ReadOnlyMemory<Request>[] taken = [batch, .. _levels.Select(level => level.ToArray())];
        Array.ForEach(_levels, level => level.Clear());
        return taken;
    }
}
