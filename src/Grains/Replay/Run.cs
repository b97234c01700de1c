using System.Collections.Concurrent;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Grains.Spreading;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>A run as its grains know it.</summary>
internal sealed record Run(string Id, ReplayPlan Plan, bool TapsMisses)
{
    private readonly ConcurrentDictionary<(int Level, CacheSettings Settings), long> _expectedBytes = [];

    /// <summary>The cache grains' keys, by cache id.</summary>
    public string[] CacheKeys { get; } = SpreadKey.OfTree(Id, Plan.Design.Tree);

    public static Run Of(string id, RunSetup setup)
    {
        try
        {
            return new Run(id, setup.ToPlan(), setup.TapsMisses);
        }
        catch (BadInputException error)
        {
            // Orleans cannot send the one, and can send the other.
            throw RunMessages.CauseOf(error);
        }
    }

    /// <summary>The memory that a cache should come to need. Like caches of a level share one estimate.</summary>
    public long ExpectedBytes(CacheSpec cache) =>
        _expectedBytes.GetOrAdd((cache.Level, cache.Settings), _ => MemoryEstimate.Expected(Plan, cache));
}
