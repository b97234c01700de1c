using System.Diagnostics;
using System.Text.Json;
using System.Threading.Channels;
using HierCache.Grains.Streaming;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using Orleans.Concurrency;
using Orleans.Streams.Core;

namespace HierCache.Grains.Replay;

[Reentrant, ImplicitStreamSubscription(Protocol.DigestStream)]
internal sealed class ClientGrain(MemoryBudget budget, ReplayTimeouts times)
    : Grain,
        IClientGrain,
        IStreamSubscriptionObserver,
        IDisposable
{
    /// <summary>One is being read, one sent and one replayed, beside those that wait.</summary>
    public const int BatchesInUse = Waiting + 3;

    private const int Waiting = 2;
    private static readonly TimeSpan LongestCall = TimeSpan.FromMilliseconds(200);

    private readonly CancellationTokenSource _stop = new();
    private readonly Channel<Batch> _batches = Channel.CreateBounded<Batch>(Waiting);
    private readonly Channel<TappedBatch> _tapped = Channel.CreateBounded<TappedBatch>(4);
    private readonly TaskCompletionSource<WorkloadSummary> _workload = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly Counter _news = new();
    private readonly MemoryBudget.Reservation _memory = budget.Reserve();
    private RunSetup? _setup;
    private GrainEngine? _engine;
    private Task _replaying = Task.CompletedTask;
    private RunStatus _status = RunStatus.Running;
    private double? _share;
    private long _lastCall;

    public Task Start(RunSetup setup)
    {
        var run = Run.Of(this.GetPrimaryKeyString(), setup);
        _setup = setup;
        _lastCall = Stopwatch.GetTimestamp();
        _engine = run.Plan.Design.NeedsCoordination
            ? new WindowedEngine(run, GrainFactory, times.StreamTimeout, TapAsync)
            : new StreamedEngine(run, GrainFactory, times.StreamTimeout, TapAsync);
        _replaying = ReplayAsync(run.Plan, _engine);
        this.RegisterGrainTimer(
            () => Stopwatch.GetElapsedTime(_lastCall) > times.Lease ? Stop() : Task.CompletedTask,
            new GrainTimerCreationOptions(times.Lease / 4, times.Lease / 4) { Interleave = true }
        );
        return Task.CompletedTask;
    }

    public Task<RunSetup> GetSetup() => Task.FromResult(_setup ?? throw Lost());

    public async Task<bool> Feed(Records<Request> requests, bool startsCounting)
    {
        RenewLease();
        var batch = new Batch(requests.Items, startsCounting);
        if (_batches.Writer.TryWrite(batch))
            return true;
        await _news.Reaches(_news.Value + 1, LongestCall);
        return _batches.Writer.TryWrite(batch);
    }

    public Task EndFeed(string summary)
    {
        RenewLease();
        EndWorkload(JsonSerializer.Deserialize(summary, ResultJson.Default.WorkloadSummary)!);
        return Task.CompletedTask;
    }

    public async Task<RunStatus> Watch()
    {
        RenewLease();
        if (_setup!.TapsMisses && _tapped.Reader.Count == 0 && _status.State == RunState.Running)
            await _news.Reaches(_news.Value + 1, LongestCall);
        else if (!_setup.TapsMisses)
            await Task.WhenAny(_replaying, Task.Delay(LongestCall));

        var misses = new List<TappedBatch>();
        while (_tapped.Reader.TryRead(out var batch))
            misses.Add(batch);
        return _status with { Share = _share, Misses = [.. misses] };
    }

    public Task<bool> IsRunning()
    {
        if (_setup is null)
            DeactivateOnIdle();
        return Task.FromResult(!_replaying.IsCompleted);
    }

    public async Task Stop()
    {
        _stop.Cancel();
        await _replaying;
        await (_engine?.StopAsync() ?? Task.CompletedTask);
        DeactivateOnIdle();
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<DigestUpdates>(news =>
        {
            (_engine as WindowedEngine)?.Digests.Accept(news);
            return _engine is null ? Stop() : Task.CompletedTask;
        });

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _memory.Dispose();
    }

    private async Task ReplayAsync(ReplayPlan plan, GrainEngine engine)
    {
        var stop = _stop.Token;
        try
        {
            _memory.GrowTo(MemoryEstimate.Of(plan.Scenario.Workload.Source));
            await engine.StartAsync();
            var started = Stopwatch.GetTimestamp();
            if (plan.Scenario.Workload.Source is not null)
                _ = Task.Run(() => GenerateAsync(plan, stop), stop);
            await foreach (var batch in _batches.Reader.ReadAllAsync(stop))
            {
                stop.ThrowIfCancellationRequested();
                _news.Raise();
                // A tap keeps the requests after their buffer has gone back to the reader.
                await engine.ReplayAsync(
                    engine.TapsMisses ? batch with { Requests = batch.Requests.ToArray() } : batch
                );
                _status = _status with { Requests = _status.Requests + batch.Requests.Length };
            }

            await engine.DrainAsync();
            var elapsed = Stopwatch.GetElapsedTime(started);
            var result = ResultBuilder.Build(plan, await engine.CountsAsync(), await _workload.Task, elapsed);
            _status = RunMessages.Done(result) with { Requests = _status.Requests };
        }
        catch (Exception error)
        {
            _status = RunMessages.Ended(error);
        }

        _news.Raise();
    }

    // Off the grain's scheduler, so that generating and replaying use a core each.
    private async Task GenerateAsync(ReplayPlan plan, CancellationToken stop)
    {
        try
        {
            using var reader = plan.OpenBatches();
            var buffers = new BufferRing(BatchesInUse);
            while (reader.Read(buffers.Next(plan.BatchSize)) is { } batch)
            {
                await _batches.Writer.WriteAsync(batch, stop);
                _share = reader.Progress;
            }

            EndWorkload(reader.Summary);
        }
        catch (Exception error)
        {
            _batches.Writer.TryComplete(error);
        }
    }

    private void EndWorkload(WorkloadSummary summary)
    {
        _workload.TrySetResult(summary);
        _batches.Writer.TryComplete();
    }

    private async Task TapAsync(TappedBatch batch)
    {
        await _tapped.Writer.WriteAsync(batch, _stop.Token);
        _news.Raise();
    }

    private void RenewLease() => _lastCall = _setup is null ? throw Lost() : Stopwatch.GetTimestamp();

    private RunException Lost()
    {
        DeactivateOnIdle();
        return new RunException(RunState.Lost, "the run's own silo went away");
    }
}
