using System.Collections.Concurrent;
using HierCache.Scenarios;
using HierCache.Simulation.Misses;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Simulation.Sweeps;

/// <summary>One whole replay on one core. With <c>WithStreams</c>, the result has the statistics of each level's misses.</summary>
internal sealed record Cell(Scenario Scenario, bool WithStreams = false)
{
    /// <summary>On a thread of its own, so that a machine full of cells still answers its messages.</summary>
    public Task<RunResult> ReplayAsync(Action<long>? reserve, CancellationToken cancel) =>
        Task.Factory.StartNew(
            () =>
            {
                var effects = WithStreams ? new FilterEffects(Scenario) : null;
                reserve?.Invoke(MemoryEstimate.Of(Scenario.Source));
                return InProcessReplay.RunOnThisThread(
                    ReplayPlan.Prepare(Scenario, cancel),
                    new ReplayObservers(Misses: effects, Memory: reserve),
                    cancel
                ) with
                {
                    Streams = effects?.Summarize(),
                };
            },
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}

/// <summary>Replays many cells, one on each core at a time. A trace that they share is parsed once. This one uses this machine's cores.</summary>
internal class CellRunner
{
    private readonly ConcurrentDictionary<string, Lazy<RecordedSource>> _traces = [];
    private readonly System.Threading.Channels.Channel<int> _freeSlots =
        System.Threading.Channels.Channel.CreateUnbounded<int>();
    private int _started;
    private int _ended;

    public CellRunner(int slots)
    {
        for (Slots = 0; Slots < slots; Slots++)
            _freeSlots.Writer.TryWrite(Slots);
    }

    public int Slots { get; }

    /// <summary>Told the cells that have ended and the cells that were asked for.</summary>
    public Action<int, int>? Progress { get; set; }

    public Task<RunResult> RunAsync(Scenario scenario, CancellationToken cancel) =>
        RunAsync(new Cell(scenario), cancel);

    public async Task<RunResult> RunAsync(Cell cell, CancellationToken cancel)
    {
        Progress?.Invoke(_ended, Interlocked.Increment(ref _started));
        await Task.Yield();
        var slot = await _freeSlots.Reader.ReadAsync(cancel);
        try
        {
            return await ReplayAsync(cell with { Scenario = Recorded(cell.Scenario, cancel) }, slot, cancel);
        }
        finally
        {
            _freeSlots.Writer.TryWrite(slot);
            Progress?.Invoke(Interlocked.Increment(ref _ended), _started);
        }
    }

    /// <summary>The scenario with its trace, if it has one, in memory.</summary>
    public Scenario Recorded(Scenario scenario, CancellationToken cancel)
    {
        if (scenario.Source is not TraceSource trace)
            return scenario;
        var identity = string.Join(
            '\n',
            [
                .. trace.Files.Select(file => file.Path),
                trace.Options.Format,
                trace.Options.TimeFormat,
                .. trace.Options.Columns?.Select(column => $"{column}") ?? [],
            ]
        );
        return scenario.WithSource(
            _traces
                .GetOrAdd(identity, _ => new(() =>
                    {
                        using var reader = scenario.OpenSource();
                        return RecordedSource.Record(reader, keep: null, limit: long.MaxValue, cancel);
                    }))
                .Value
        );
    }

    protected virtual Task<RunResult> ReplayAsync(Cell cell, int slot, CancellationToken cancel) =>
        cell.ReplayAsync(reserve: null, cancel);
}
