using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text.Json;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Status;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>Runs each cell as a grain. A slot stands for one core of the cluster, and its grains are placed on that core's silo.</summary>
internal sealed class GrainCellRunner(IGrainFactory grains, int slots, Recovery recovery) : CellRunner(slots)
{
    private readonly string _family = SpreadKey.NewFamily();
    private readonly ConditionalWeakTable<RecordedSource, string> _traceIds = [];
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _uploads = [];
    private int _attempts;

    public static async Task<CellRunner> CreateAsync(IGrainFactory grains, Recovery recovery, CancellationToken cancel)
    {
        var silos = await recovery.RunAsync(
            _ => grains.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true).WaitAsync(cancel),
            whyNotAgain: null,
            cancel
        );
        var status = await ClusterStatus.ReadAsync(grains, silos.Keys, withCaches: false).WaitAsync(cancel);
        return new GrainCellRunner(grains, Math.Max(1, status.Silos.Sum(silo => silo.Cores)), recovery);
    }

    protected override Task<RunResult> ReplayAsync(Cell cell, int slot, CancellationToken cancel) =>
        recovery.RunAsync(
            async progressed =>
            {
                var grain = grains.GetGrain<ICellGrain>(
                    new SpreadKey(_family, slot, Slots, $"cell-{Interlocked.Increment(ref _attempts)}").ToString()
                );
                try
                {
                    var trace = cell.Scenario.Source as RecordedSource;
                    if (trace is not null)
                        await SendAsync(trace, grain, cancel);
                    var recording = trace is null
                        ? null
                        : JsonSerializer.Serialize(trace.Recording, ResultJson.Default.Recording);
                    await grain
                        .Start(Protocol.Version, RunMessages.WriteScenario(cell.Scenario), cell.WithStreams, recording)
                        .WaitAsync(cancel);
                    progressed();
                    while (true)
                    {
                        if ((await grain.Watch().WaitAsync(cancel)).ResultIfEnded() is { } result)
                            return result;
                    }
                }
                finally
                {
                    grain.Stop().Ignore();
                }
            },
            whyNotAgain: null,
            cancel
        );

    // One cell sends the trace to its silo, and the others there wait for it, asking again to keep their lease.
    private async Task SendAsync(RecordedSource trace, ICellGrain grain, CancellationToken cancel)
    {
        var id = _traceIds.GetValue(trace, _ => SpreadKey.NewFamily());
        while (await grain.JoinTrace(id).WaitAsync(cancel) is var (silo, chunks) && chunks < trace.Chunks.Count)
        {
            var turn = _uploads.GetOrAdd(silo, _ => new SemaphoreSlim(1));
            if (!await turn.WaitAsync(TimeSpan.FromSeconds(1), cancel))
                continue;
            try
            {
                for (
                    chunks = (await grain.JoinTrace(id).WaitAsync(cancel)).Chunks;
                    chunks < trace.Chunks.Count;
                    chunks++
                )
                    await grain.AddChunk(chunks, new Records<Access>(trace.Chunks[chunks])).WaitAsync(cancel);
            }
            finally
            {
                turn.Release();
            }
        }
    }
}
