using System.Diagnostics;
using System.Text.Json;
using System.Threading.Channels;
using HierCache.Grains.Streaming;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using Orleans.Concurrency;
using Orleans.Streams.Core;

namespace HierCache.Grains.Replay;

/// <summary>
/// Replays one run in the background, while its calls feed and watch it. Batches come from the console if the workload
/// is a trace, and are generated here otherwise. A <see cref="GrainEngine"/> takes them to the caches.
/// </summary>
[GrainType("client"), Reentrant, ImplicitStreamSubscription(Protocol.DigestStream)]
internal sealed class ClientGrain(MemoryBudget budget, ReplayTimeouts timeouts)
    : Grain,
        IClientGrain,
        IStreamSubscriptionObserver,
        IDisposable
{
    /// <summary>Beside the queued batches, one is being read, one sent and one replayed.</summary>
    public const int BatchesInUse = MaxQueuedBatches + 3;

    private const int MaxQueuedBatches = 2;
    private const int MaxTappedBatches = 4;
    private static readonly TimeSpan PollTimeout = TimeSpan.FromMilliseconds(200);

    private readonly CancellationTokenSource _stop = new();
    private readonly Channel<Batch> _batches = Channel.CreateBounded<Batch>(MaxQueuedBatches);
    private readonly Channel<TappedBatch> _tapped = Channel.CreateBounded<TappedBatch>(MaxTappedBatches);
    private readonly TaskCompletionSource<WorkloadSummary> _workloadSummary = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );

    // Wakes the calls that wait: a batch left the queue, a batch was tapped, or the run ended.
    private readonly AwaitableCounter _changes = new();
    private readonly MemoryBudget.Reservation _memory = budget.Reserve();
    private RunSetup? _setup;
    private GrainEngine? _engine;
    private Task _replaying = Task.CompletedTask;
    private RunStatus _status = RunStatus.Running;
    private double? _progress;
    private long _leaseRenewedAt;

    public Task Start(RunSetup setup)
    {
        var run = Run.Of(this.GetPrimaryKeyString(), setup);
        _setup = setup;
        _leaseRenewedAt = Stopwatch.GetTimestamp();
        _engine = run.Plan.Design.NeedsCoordination
            ? new WindowedEngine(run, GrainFactory, timeouts.StreamTimeout, TapAsync)
            : new StreamedEngine(run, GrainFactory, timeouts.StreamTimeout, TapAsync);
        _replaying = ReplayAsync(run.Plan, _engine);

        var period = timeouts.Lease / 4;
        var timer = new GrainTimerCreationOptions(period, period) { Interleave = true };
        this.RegisterGrainTimer(StopIfLeaseExpired, timer);
        return Task.CompletedTask;
    }

    public Task<RunSetup> GetSetup() => Task.FromResult(_setup ?? throw DeactivateAsLost());

    public async Task<bool> Feed(Records<Request> requests, bool startsCounting)
    {
        RenewLease();
        var batch = new Batch(requests.Items, startsCounting);
        if (_batches.Writer.TryWrite(batch))
            return true;

        await _changes.WaitForIncrementAsync(PollTimeout);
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
        if (!_setup!.TapsMisses)
            await Task.WhenAny(_replaying, Task.Delay(PollTimeout));
        else if (_tapped.Reader.Count == 0 && _status.State == RunState.Running)
            await _changes.WaitForIncrementAsync(PollTimeout);

        var misses = new List<TappedBatch>();
        while (_tapped.Reader.TryRead(out var batch))
            misses.Add(batch);
        return _status with { Progress = _progress, Misses = [.. misses] };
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
        if (_engine is not null)
            await _engine.StopAsync();
        DeactivateOnIdle();
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<DigestUpdates>(OnDigestUpdates);

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _memory.Dispose();
    }

    private Task OnDigestUpdates(DigestUpdates updates)
    {
        // An event that comes after its run has ended activates a new grain, which has nothing to do.
        if (_engine is null)
            return Stop();

        if (_engine is WindowedEngine windowed)
            windowed.Digests.Accept(updates);
        return Task.CompletedTask;
    }

    // It never throws: how the run ended is left in _status.
    private async Task ReplayAsync(ReplayPlan plan, GrainEngine engine)
    {
        var stop = _stop.Token;
        try
        {
            _memory.GrowTo(MemoryEstimate.Of(plan.Scenario.Workload.Source));
            await engine.StartAsync();

            var started = Stopwatch.GetTimestamp();
            var isGenerated = plan.Scenario.Workload.Source is not null;
            if (isGenerated)
                _ = Task.Run(() => GenerateAsync(plan, stop), stop);
            await ReplayBatchesAsync(engine, stop);
            await engine.DrainAsync();
            var elapsed = Stopwatch.GetElapsedTime(started);

            var counts = await engine.CollectCountsAsync();
            var workload = await _workloadSummary.Task;
            var result = ResultBuilder.Build(plan, counts, workload, elapsed);
            _status = RunMessages.Done(result) with { Requests = _status.Requests };
        }
        catch (Exception error)
        {
            _status = RunMessages.Ended(error);
        }

        _changes.Increment();
    }

    private async Task ReplayBatchesAsync(GrainEngine engine, CancellationToken stop)
    {
        await foreach (var queued in _batches.Reader.ReadAllAsync(stop))
        {
            stop.ThrowIfCancellationRequested();
            _changes.Increment();

            // A tap needs a copy, since it keeps the requests after their buffer has gone back to the reader.
            var batch = engine.TapsMisses ? queued with { Requests = queued.Requests.ToArray() } : queued;
            await engine.ReplayAsync(batch);
            _status = _status with { Requests = _status.Requests + batch.Requests.Length };
        }
    }

    // Runs off the grain's scheduler, so that generating and replaying use a core each.
    private async Task GenerateAsync(ReplayPlan plan, CancellationToken stop)
    {
        try
        {
            using var reader = plan.OpenBatches();
            var buffers = new BufferRing(BatchesInUse);
            while (reader.Read(buffers.Next(plan.BatchSize)) is { } batch)
            {
                await _batches.Writer.WriteAsync(batch, stop);
                _progress = reader.Progress;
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
        _workloadSummary.TrySetResult(summary);
        _batches.Writer.TryComplete();
    }

    private async Task TapAsync(TappedBatch batch)
    {
        await _tapped.Writer.WriteAsync(batch, _stop.Token);
        _changes.Increment();
    }

    private void RenewLease()
    {
        if (_setup is null)
            throw DeactivateAsLost();
        _leaseRenewedAt = Stopwatch.GetTimestamp();
    }

    private Task StopIfLeaseExpired() =>
        Stopwatch.GetElapsedTime(_leaseRenewedAt) > timeouts.Lease ? Stop() : Task.CompletedTask;

    // An activation that was never started is one that Orleans made in place of a lost one.
    private RunException DeactivateAsLost()
    {
        DeactivateOnIdle();
        return new RunException(RunState.Lost, "the run's own silo went away");
    }
}
