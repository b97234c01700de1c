using HierCache.Scenarios;
using HierCache.Simulation.Misses;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Sweeps;

/// <summary>
/// One whole replay on one core. With <c>WithStreams</c>, the result has the statistics of each level's misses.
/// </summary>
internal sealed record Cell(Scenario Scenario, bool WithStreams = false)
{
    private const long BytesWorthCollecting = 100_000_000;

    /// <summary>Runs on a thread of its own, so that a machine full of cells still answers its messages.</summary>
    /// <param name="reserve">Called with the bytes of memory that the replay needs, as that grows.</param>
    /// <param name="cancel">Stops the replay.</param>
    public Task<RunResult> ReplayAsync(Action<long>? reserve, CancellationToken cancel) =>
        Task.Factory.StartNew(
            () => Replay(reserve, cancel),
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private RunResult Replay(Action<long>? reserve, CancellationToken cancel)
    {
        var effects = WithStreams ? new FilterEffects(Scenario) : null;
        reserve?.Invoke(MemoryEstimate.Of(Scenario.Source));
        var plan = ReplayPlan.Prepare(Scenario, cancel);
        var bytes = 0L;
        var observers = new ReplayObservers(Misses: effects, Memory: OnMemory);
        var result = InProcessReplay.RunOnThisThread(plan, observers, cancel);

        // A replay allocates so seldom that the collector would leave its tables until several more had been made.
        // It runs in the background, because this silo may be serving too.
        if (bytes > BytesWorthCollecting)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        return result with { Streams = effects?.Summarize() };

        void OnMemory(long inUse)
        {
            bytes = inUse;
            reserve?.Invoke(inUse);
        }
    }
}
