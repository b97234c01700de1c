using System.Text.Json;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Grains.Replay;

/// <summary>The console's end of a run on grains: it starts the run, feeds it a trace, watches it and stops it.</summary>
internal static class GrainReplay
{
    // After this the console stops waiting for the clean-up, which goes on without it.
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(1);

    public static async Task<RunResult> RunAsync(
        IGrainFactory grains,
        ReplayPlan plan,
        ReplayObservers observers,
        CancellationToken cancel
    )
    {
        using var reader = plan.Scenario.Source is TraceSource ? plan.OpenBatches() : null;
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var client = grains.GetGrain<IClientGrain>(Spreading.SpreadKey.NewFamily());
        try
        {
            await client.Start(RunMessages.SetupFor(plan, observers.Misses is not null)).WaitAsync(cancel);
            var stop = ended.Token;
            var feeding = reader is null
                ? Task.CompletedTask
                : Task.Run(() => FeedAsync(client, reader, plan.BatchSize, stop), stop);
            while (true)
            {
                var status = await client.Watch().WaitAsync(cancel);
                observers.Progress?.Invoke(new ReplayProgress(status.Requests, reader?.Progress ?? status.Share));
                foreach (var batch in status.Misses)
                    observers.Misses!.OnMisses([.. batch.Streams.Select(stream => stream.Items)], batch.StartsCounting);

                if (status.ResultIfEnded() is { } result)
                    return result;
                if (feeding.IsCompleted)
                    await feeding;
            }
        }
        finally
        {
            await ended.CancelAsync();
            await client
                .Stop()
                .WaitAsync(StopPatience, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task FeedAsync(IClientGrain client, BatchReader reader, int batchSize, CancellationToken stop)
    {
        // One call at a time keeps the batches in order, and the next is read while it is under way.
        var sending = Task.CompletedTask;
        var buffers = new BufferRing(ClientGrain.BatchesInUse);
        while (reader.Read(buffers.Next(batchSize)) is { } batch)
        {
            await sending;
            sending = SendAsync(batch);
        }

        await sending;
        await client.EndFeed(JsonSerializer.Serialize(reader.Summary, ResultJson.Default.WorkloadSummary));

        async Task SendAsync(Batch batch)
        {
            do stop.ThrowIfCancellationRequested();
            while (!await client.Feed(new Records<Request>(batch.Requests), batch.StartsCounting));
        }
    }
}
