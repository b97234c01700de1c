using System.Diagnostics;
using HierCache.Caching;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>Runs a whole plan in this process, with no silo.</summary>
internal static class InProcessReplay
{
    /// <summary>Replays on as many cores as the design can use, while another thread reads ahead.</summary>
    public static RunResult Run(ReplayPlan plan, ReplayObservers observers, CancellationToken cancel) =>
        Run(plan, observers, Environment.ProcessorCount, reader => ReadAhead.Batches(reader, plan.BatchSize, cancel));

    /// <summary>Replays on the calling thread alone, for callers that keep every core busy themselves.</summary>
    public static RunResult RunOnThisThread(ReplayPlan plan, ReplayObservers observers, CancellationToken cancel) =>
        Run(plan, observers, cores: 1, reader => Batches(reader, new Request[plan.BatchSize], cancel));

    private static IEnumerable<Batch> Batches(BatchReader reader, Request[] buffer, CancellationToken cancel)
    {
        while (reader.Read(buffer) is { } batch)
        {
            yield return batch;
            cancel.ThrowIfCancellationRequested();
        }
    }

    private static RunResult Run(
        ReplayPlan plan,
        ReplayObservers observers,
        int cores,
        Func<BatchReader, IEnumerable<Batch>> read
    )
    {
        var engine = new InProcessEngine(plan.Design, plan.Calibration.Window, observers.Misses, cores);
        var started = Stopwatch.GetTimestamp();
        using var reader = plan.OpenBatches();
        var requests = 0L;
        foreach (var batch in read(reader))
        {
            if (batch.StartsCounting)
                observers.Warmup?.Invoke(engine.Counts());
            engine.Replay(batch);
            requests += batch.Requests.Length;
            observers.Memory?.Invoke(MemoryInUse(plan, engine));
            observers.Progress?.Invoke(new ReplayProgress(requests, reader.Progress));
        }

        var counts = engine.Counts();
        return ResultBuilder.Build(plan, counts, reader.Summary, Stopwatch.GetElapsedTime(started));
    }

    private static long MemoryInUse(ReplayPlan plan, InProcessEngine engine) =>
        MemoryEstimate.Of(plan.Scenario.Source) + engine.Caches.Sum(MemoryEstimate.Of);
}
