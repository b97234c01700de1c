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
        var garbage = new TableGarbage();
        RunResult? warmup = null;
        var observers = new ReplayObservers(Misses: effects, Memory: OnMemory, Warmup: OnWarmup);
        var result = InProcessReplay.RunOnThisThread(plan, observers, cancel);
        garbage.OnEnded();
        return result with { Streams = effects?.Summarize(), FromEmpty = HitRatios.Of(warmup!, result) };

        void OnWarmup(ReplayCounts counts) =>
            warmup = ResultBuilder.Build(Scenario, plan.Design, counts, seconds: 0, plan.Calibration.Traits);

        void OnMemory(long inUse)
        {
            garbage.OnGrown(inUse);
            reserve?.Invoke(inUse);
        }
    }
}
