using System.Text.Json;
using HierCache.Grains.Spreading;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Grains.Replay;

/// <summary>The console's end of a run on grains: it starts the run, feeds it any trace, and watches it.</summary>
internal static class GrainReplay
{
    // After this the console stops waiting for the clean-up, which goes on without it.
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(1);

    public static async Task<RunResult> RunAsync(
        IGrainFactory grains,
        ReplayPlan plan,
        ReplayObservers observers,
        CancellationToken cancel
    )
    {
        using var trace = plan.Scenario.Source is TraceSource ? plan.OpenBatches() : null;
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var client = grains.GetGrain<IClientGrain>(SpreadKey.NewFamily());
        try
        {
            var setup = RunMessages.SetupFor(plan, tapsMisses: observers.Misses is not null);
            await client.Start(setup).WaitAsync(cancel);
            var feeding = StartFeeding(client, trace, plan.BatchSize, ended.Token);
            while (true)
            {
                var status = await client.Watch().WaitAsync(cancel);
                Notify(observers, status, trace);
                if (status.ResultIfEnded() is { } result)
                    return result;

                // Throws if the feed failed, where the run would otherwise wait for its next batch forever.
                if (feeding.IsCompleted)
                    await feeding;
            }
        }
        finally
        {
            await ended.CancelAsync();
            var stopping = client.Stop().WaitAsync(StopTimeout, CancellationToken.None);
            await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static void Notify(ReplayObservers observers, RunStatus status, BatchReader? trace)
    {
        observers.Progress?.Invoke(new ReplayProgress(status.Requests, trace?.Progress ?? status.Progress));
        foreach (var batch in status.Misses)
        {
            var streams = Array.ConvertAll(batch.Streams, stream => stream.Items);
            observers.Misses!.OnMisses(streams, batch.StartsCounting);
        }
    }

    private static Task StartFeeding(IClientGrain client, BatchReader? trace, int batchSize, CancellationToken stop) =>
        trace is null ? Task.CompletedTask : Task.Run(() => FeedAsync(client, trace, batchSize, stop), stop);

    private static async Task FeedAsync(IClientGrain client, BatchReader trace, int batchSize, CancellationToken stop)
    {
        // One call at a time keeps the batches in order. The next batch is read while the call is under way.
        var sending = Task.CompletedTask;
        var buffers = new BufferRing(ClientGrain.BatchesInUse);
        while (trace.Read(buffers.Next(batchSize)) is { } batch)
        {
            await sending;
            sending = SendAsync(client, batch, stop);
        }

        await sending;
        var summary = JsonSerializer.Serialize(trace.Summary, ResultJson.Default.WorkloadSummary);
        await client.EndFeed(summary);
    }

    private static async Task SendAsync(IClientGrain client, Batch batch, CancellationToken stop)
    {
        var requests = new Records<Request>(batch.Requests);
        var accepted = false;
        while (!accepted)
        {
            stop.ThrowIfCancellationRequested();
            accepted = await client.Feed(requests, batch.StartsCounting);
        }
    }
}
