using System.Collections.Concurrent;
using HierCache.Caching.Topology;
using HierCache.Grains.Spreading;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>A run as its grains know it.</summary>
internal sealed record Run(string Id, ReplayPlan Plan, bool TapsMisses)
{
    private readonly ConcurrentDictionary<(int, CacheSettings), long> _expectedBytes = [];

    /// <summary>The cache grains' keys, by cache id.</summary>
    public string[] Keys { get; } = SpreadKey.OfTree(Id, Plan.Design.Tree);

    public static Run Of(string id, RunSetup setup) => new(id, setup.ToPlan(), setup.TapsMisses);

    public long ExpectedBytes(CacheSpec cache) =>
        _expectedBytes.GetOrAdd((cache.Level, cache.Settings), _ => MemoryEstimate.Expected(Plan, cache));
}

/// <summary>The runs that have caches on this silo. A scenario is fetched and read once here, not once for each of thousands of caches.</summary>
internal sealed class RunCatalog(IGrainFactory grains)
{
    private readonly Dictionary<string, (Task<Run> Run, int Users)> _runs = [];

    /// <summary>Every call needs a <see cref="Leave"/>, even if it fails.</summary>
    public Task<Run> Join(string id)
    {
        lock (_runs)
        {
            var (run, users) = _runs.GetValueOrDefault(id);
            run ??= Task.Run(async () => Run.Of(id, await grains.GetGrain<IClientGrain>(id).GetSetup()));
            _runs[id] = (run, users + 1);
            return run;
        }
    }

    public void Leave(string id)
    {
        lock (_runs)
        {
            if (_runs.Remove(id, out var entry) && entry.Users > 1)
                _runs[id] = (entry.Run, entry.Users - 1);
        }
    }
}
