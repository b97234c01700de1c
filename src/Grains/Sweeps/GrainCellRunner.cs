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

/// <summary>
/// Runs each cell as a grain. A slot stands for one core of the cluster, and its grains are placed on that core's silo.
/// </summary>
internal sealed class GrainCellRunner(IGrainFactory grains, int slots, Recovery recovery) : CellRunner(slots)
{
    private static readonly TimeSpan UploadLockTimeout = TimeSpan.FromSeconds(1);

    private readonly string _family = SpreadKey.NewFamily();
    private readonly ConditionalWeakTable<RecordedSource, string> _traceIds = [];
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _uploadLocksBySilo = [];
    private int _attempts;

    public static async Task<CellRunner> CreateAsync(IGrainFactory grains, Recovery recovery, CancellationToken cancel)
    {
        var silos = await recovery.RunAsync(
            _ => grains.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true).WaitAsync(cancel),
            whyNotAgain: null,
            cancel
        );
        var status = await ClusterStatus.ReadAsync(grains, silos.Keys, withCaches: false).WaitAsync(cancel);
        var cores = status.Silos.Sum(silo => silo.Cores);
        return new GrainCellRunner(grains, Math.Max(1, cores), recovery);
    }

    protected override Task<RunResult> ReplayAsync(Cell cell, int slot, CancellationToken cancel) =>
        recovery.RunAsync(onProgress => AttemptAsync(cell, slot, onProgress, cancel), whyNotAgain: null, cancel);

    private static async Task<RunResult> WaitForResultAsync(ICellGrain grain, CancellationToken cancel)
    {
        while (true)
        {
            var status = await grain.Watch().WaitAsync(cancel);
            if (status.ResultIfEnded() is { } result)
                return result;
        }
    }

    private static async Task SendMissingChunksAsync(
        RecordedSource trace,
        string traceId,
        ICellGrain grain,
        CancellationToken cancel
    )
    {
        var (_, chunksOnSilo) = await grain.JoinTrace(traceId).WaitAsync(cancel);
        for (var index = chunksOnSilo; index < trace.Chunks.Count; index++)
        {
            var chunk = new Records<Access>(trace.Chunks[index].ToArray());
            await grain.AddChunk(index, chunk).WaitAsync(cancel);
        }
    }

    // Every attempt gets a grain of its own.
    private async Task<RunResult> AttemptAsync(Cell cell, int slot, Action onProgress, CancellationToken cancel)
    {
        var attempt = Interlocked.Increment(ref _attempts);
        var key = new SpreadKey(_family, slot, Slots, $"cell-{attempt}");
        var grain = grains.GetGrain<ICellGrain>(key.ToString());
        try
        {
            string? recording = null;
            if (cell.Scenario.Source is RecordedSource trace)
            {
                await UploadAsync(trace, grain, cancel);
                recording = JsonSerializer.Serialize(trace.Recording, ResultJson.Default.Recording);
            }

            var scenario = RunMessages.WriteScenario(cell.Scenario);
            await grain.Start(Protocol.Version, scenario, cell.WithStreams, recording).WaitAsync(cancel);
            onProgress();
            return await WaitForResultAsync(grain, cancel);
        }
        finally
        {
            grain.Stop().Ignore();
        }
    }

    // One cell sends the trace to its silo. The others there wait for it, and join again each second to renew their
    // leases.
    private async Task UploadAsync(RecordedSource trace, ICellGrain grain, CancellationToken cancel)
    {
        var traceId = _traceIds.GetValue(trace, _ => SpreadKey.NewFamily());
        while (true)
        {
            var (silo, chunksOnSilo) = await grain.JoinTrace(traceId).WaitAsync(cancel);
            if (chunksOnSilo >= trace.Chunks.Count)
                return;

            var uploadLock = _uploadLocksBySilo.GetOrAdd(silo, _ => new SemaphoreSlim(1));
            if (!await uploadLock.WaitAsync(UploadLockTimeout, cancel))
                continue;

            try
            {
                await SendMissingChunksAsync(trace, traceId, grain, cancel);
            }
            finally
            {
                uploadLock.Release();
            }
        }
    }
}
