using HierCache.Caching;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Grains.Replay;

/// <summary>Drives a run's cache grains from inside its client grain.</summary>
internal abstract class GrainEngine(Run run, IGrainFactory grains)
{
    // A tree may have tens of thousands of caches, and the last of as many calls at once could time out in the queue.
    private const int CallsAtOnce = 1024;

    public bool TapsMisses => run.TapsMisses;

    protected Run Run => run;

    protected ICacheGrain[] Caches { get; } = Array.ConvertAll(run.Keys, key => grains.GetGrain<ICacheGrain>(key));

    protected virtual WalkContext? Walks => null;

    public Task StartAsync() => CallAsync(AllCaches, id => Caches[id].Start(id));

    /// <summary>Unless it taps misses, the engine is done with the batch's memory when this returns.</summary>
    public abstract Task ReplayAsync(Batch batch);

    /// <summary>Waits until every batch has passed through the whole tree.</summary>
    public virtual Task DrainAsync() => Task.CompletedTask;

    public async Task<ReplayCounts> CountsAsync()
    {
        var reports = new CacheReport[Caches.Length];
        await CallAsync(AllCaches, async id => reports[id] = await Caches[id].Report());
        return ReplayCounts.Of(
            [.. reports.Select(report => report.Counts.Span[0])],
            reports.Select(report => report.Routes.Items.ToArray()),
            Walks
        ) with
        {
            Silos = [.. reports.Select(report => report.Silo)],
        };
    }

    /// <summary>A cache that cannot be reached will find by itself that its run is gone.</summary>
    public Task StopAsync() =>
        CallAsync(AllCaches, async id =>
            await Caches[id]
                .Stop()
                .ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
                )
        );

    protected IEnumerable<int> AllCaches => Enumerable.Range(0, Caches.Length);

    protected static async Task CallAsync(IEnumerable<int> caches, Func<int, Task> call)
    {
        foreach (var some in caches.Chunk(CallsAtOnce))
            await Task.WhenAll(Array.ConvertAll(some, call.Invoke));
    }
}
