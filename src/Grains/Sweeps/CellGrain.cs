using System.Diagnostics;
using System.Text.Json;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads;
using Orleans.Concurrency;

namespace HierCache.Grains.Sweeps;

[Reentrant, Spread]
internal sealed class CellGrain(TraceStore shelf, MemoryBudget budget, ReplayTimeouts times, ILocalSiloDetails silo)
    : Grain,
        ICellGrain,
        IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private TraceStore.Shelved? _trace;
    private Task<RunStatus>? _replaying;
    private long _lastCall = Stopwatch.GetTimestamp();

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        this.RegisterGrainTimer(
            () => Stopwatch.GetElapsedTime(_lastCall) > times.Lease ? Stop() : Task.CompletedTask,
            times.Lease / 4,
            times.Lease / 4
        );
        return Task.CompletedTask;
    }

    public Task<(string Silo, int Chunks)> JoinTrace(string trace)
    {
        _lastCall = Stopwatch.GetTimestamp();
        return Task.FromResult((silo.SiloAddress.ToString(), (_trace ??= shelf.Join(trace)).Chunks));
    }

    public Task AddChunk(int index, Records<Access> chunk)
    {
        _lastCall = Stopwatch.GetTimestamp();
        (_trace ?? throw Lost()).Add(index, chunk.Items);
        return Task.CompletedTask;
    }

    public Task Start(int protocol, string scenario, bool withStreams, string? recording)
    {
        var read = RunMessages.ReadScenario(protocol, scenario);
        if (recording is not null)
            read = read.WithSource(
                (_trace ?? throw Lost()).Whole(JsonSerializer.Deserialize(recording, ResultJson.Default.Recording)!)
            );
        var stop = _stop.Token;

        // Off the grain's scheduler: the grain may be gone before the replay ends, and the memory must go back all the same.
        _replaying = Task.Run(() => ReplayAsync(new Cell(read, withStreams), stop));
        return Task.CompletedTask;
    }

    public async Task<RunStatus> Watch()
    {
        _lastCall = Stopwatch.GetTimestamp();
        return await Task.WhenAny(_replaying ?? throw Lost(), Task.Delay(TimeSpan.FromSeconds(1))) == _replaying
            ? await _replaying
            : RunStatus.Running;
    }

    public Task Stop()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        if (_trace is not null)
            _ = shelf.LeaveAsync(_trace);
    }

    private async Task<RunStatus> ReplayAsync(Cell cell, CancellationToken stop)
    {
        using var memory = budget.Reserve();
        shelf.CountCell(+1);
        try
        {
            return RunMessages.Done(await cell.ReplayAsync(memory.GrowTo, stop));
        }
        catch (Exception error)
        {
            return RunMessages.Ended(error);
        }
        finally
        {
            shelf.CountCell(-1);
        }
    }

    private RunException Lost()
    {
        DeactivateOnIdle();
        return new RunException(RunState.Lost, "a cell was lost with its silo");
    }
}
