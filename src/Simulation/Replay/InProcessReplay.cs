using System.Diagnostics;
using HierCache.Caching;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>How far a replay has come. <c>Share</c> is null if the workload's length is unknown.</summary>
internal readonly record struct ReplayProgress(long Requests, double? Share);

/// <summary>What a caller may ask of an engine, beside the result. <c>Memory</c> is told the bytes in use after each batch.</summary>
internal sealed record ReplayObservers(
    Action<ReplayProgress>? Progress = null,
    IMissListener? Misses = null,
    Action<long>? Memory = null
)
{
    public static readonly ReplayObservers None = new();
}

internal static class InProcessReplay
{
    /// <summary>Replays while a second thread reads ahead.</summary>
    public static RunResult Run(ReplayPlan plan, ReplayObservers observers, CancellationToken cancel) =>
        Run(plan, observers, reader => ReadAhead.Batches(reader, plan.BatchSize, cancel));

    /// <summary>Replays on the calling thread alone, for callers that keep every core busy themselves.</summary>
    public static RunResult RunOnThisThread(ReplayPlan plan, ReplayObservers observers, CancellationToken cancel) =>
        Run(plan, observers, reader => Batches(reader, new Request[plan.BatchSize], cancel));

    private static IEnumerable<Batch> Batches(BatchReader reader, Request[] buffer, CancellationToken cancel)
    {
        for (; reader.Read(buffer) is { } batch; cancel.ThrowIfCancellationRequested())
            yield return batch;
    }

    private static RunResult Run(ReplayPlan plan, ReplayObservers observers, Func<BatchReader, IEnumerable<Batch>> read)
    {
        var engine = new InProcessEngine(plan.Design, plan.Calibration.Window, observers.Misses);
        var started = Stopwatch.GetTimestamp();
        using var reader = plan.OpenBatches();
        var requests = 0L;
        foreach (var batch in read(reader))
        {
            engine.Replay(batch);
            observers.Memory?.Invoke(MemoryEstimate.Of(plan.Scenario.Source) + engine.Caches.Sum(MemoryEstimate.Of));
            observers.Progress?.Invoke(new ReplayProgress(requests += batch.Requests.Length, reader.Progress));
        }

        return ResultBuilder.Build(plan, engine.Counts(), reader.Summary, Stopwatch.GetElapsedTime(started));
    }
}
