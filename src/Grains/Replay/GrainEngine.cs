using HierCache.Caching;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Grains.Replay;

/// <summary>Drives a run's cache grains from inside its client grain.</summary>
internal abstract class GrainEngine(Run run, IGrainFactory grains)
{
    // A tree may have tens of thousands of caches. If all were called at once, the last could time out in the queue.
    private const int MaxConcurrentCalls = 1024;

    public bool TapsMisses => run.TapsMisses;

    /// <summary>By cache id.</summary>
    protected ICacheGrain[] Caches { get; } = Array.ConvertAll(run.CacheKeys, key => grains.GetGrain<ICacheGrain>(key));

    protected IEnumerable<int> AllCaches => Enumerable.Range(0, Caches.Length);

    /// <summary>What the engine's own walks counted. Null if the caches do all the counting.</summary>
    protected virtual WalkContext? Walks => null;

    public Task StartAsync() => CallEachAsync(AllCaches, id => Caches[id].Start(id));

    /// <summary>Unless it taps misses, the engine is done with the batch's memory when this returns.</summary>
    public abstract Task ReplayAsync(Batch batch);

    /// <summary>Waits until every batch has passed through the whole tree.</summary>
    public virtual Task DrainAsync() => Task.CompletedTask;

    public async Task<ReplayCounts> CollectCountsAsync()
    {
        var reports = new CacheReport[Caches.Length];
        await CallEachAsync(AllCaches, CollectAsync);

        var counts = Array.ConvertAll(reports, report => report.Counts.Span[0]);
        var routes = reports.Select(report => report.Routes.Items.ToArray());
        var silos = Array.ConvertAll(reports, report => report.Silo);
        return ReplayCounts.Of(counts, routes, Walks) with { Silos = silos };

        async Task CollectAsync(int id) => reports[id] = await Caches[id].Report();
    }

    /// <summary>Never fails: a cache that cannot be reached will find by itself that its run is gone.</summary>
    public Task StopAsync() => CallEachAsync(AllCaches, async id => await Caches[id].Stop().IgnoringErrors());

    protected static async Task CallEachAsync(IEnumerable<int> caches, Func<int, Task> call)
    {
        foreach (var chunk in caches.Chunk(MaxConcurrentCalls))
            await Task.WhenAll(Array.ConvertAll(chunk, call.Invoke));
    }
}
