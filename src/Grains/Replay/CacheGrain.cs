using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Grains.Spreading;
using HierCache.Grains.Status;
using HierCache.Grains.Streaming;
using HierCache.Simulation.Replay;
using Orleans.Concurrency;
using Orleans.Streams.Core;

namespace HierCache.Grains.Replay;

/// <summary>
/// Owns one <see cref="Cache"/>. Calls interleave only where one awaits, and none awaits in the middle of changing the
/// cache.
/// </summary>
[GrainType("cache"), Reentrant, Spread, ImplicitStreamSubscription(Protocol.MissStream)]
internal sealed class CacheGrain(
    RunCatalog catalog,
    MemoryBudget budget,
    CacheGauges gauges,
    ReplayTimeouts timeouts,
    ILocalSiloDetails silo
) : Grain, ICacheGrain, IStreamSubscriptionObserver
{
    private readonly MemoryBudget.Reservation _memory = budget.Reserve();

    // Published updates that may have to be resent. The first has the number _digestsApplied.
    private readonly Queue<DigestUpdate> _pendingDigests = [];
    private long _digestsApplied;

    private bool _hasJoined;
    private RunningCache? _running;
    private RunException? _failure;

    private SpreadKey Key => SpreadKey.Parse(this.GetPrimaryKeyString());

    private string RunId => Key.Family;

    // An activation that was never started is one that Orleans made in place of a lost one.
    private RunningCache Running
    {
        get
        {
            if (_failure is not null)
                throw _failure;
            return _running ?? throw DeactivateAsLost();
        }
    }

    public async Task Start(int id)
    {
        _hasJoined = true;
        var run = await catalog.Join(RunId);
        var cache = new Cache(run.Plan.Design, id);
        _memory.GrowTo(run.ExpectedBytes(cache.Spec));
        var gauge = gauges.Add(RunId, "replay", run.Plan.Design, cache);
        var relay = new MissRelay(run, cache, gauge);
        _running = new RunningCache(run, cache, relay, gauge);

        // The client grain's silo may die, and then nobody is left to stop this grain.
        var period = timeouts.Lease / 2;
        var timer = new GrainTimerCreationOptions(period, period) { Interleave = true, KeepAlive = true };
        this.RegisterGrainTimer(StopIfOrphanedAsync, timer);
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<MissBatch>(OnStreamedMisses);

    public Task Replay(MissBatch batch)
    {
        if (_failure is not null)
            return Task.CompletedTask;

        var (run, cache, relay, _) = Running;
        var missBatches = relay.Accept(batch);
        try
        {
            _memory.GrowTo(MemoryEstimate.Of(cache));
        }
        catch (RunException failure) when (batch.From != MissBatch.FromClient)
        {
            // A stream has no caller to throw to. The run stalls here, and gets the error when it calls to repair that.
            _failure = failure;
            return Task.CompletedTask;
        }

        if (cache.Spec.Parent == CacheSpec.Origin)
            return Task.CompletedTask;

        var parentKey = run.CacheKeys[cache.Spec.Parent];
        return Task.WhenAll(missBatches.Select(misses => PublishMissesAsync(parentKey, misses)));
    }

    public Task<bool> WaitForBatch(long batch, TimeSpan timeout) =>
        Running.Relay.BatchesReplayed.WaitForAsync(batch + 1, timeout);

    public Task Repair(long batch)
    {
        var missing = Running.Relay.MissingParts(upTo: batch);
        return Task.WhenAll(missing.Select(part => FetchPartAsync(part.Child, part.Batch)));
    }

    public Task<MissBatch?> ResendMisses(long batch) => Task.FromResult(Running.Relay.FindSent(batch));

    public async Task<VisitReply> Visit(Records<Visit> visits, long digestsApplied)
    {
        var cache = Running.Cache;
        var answers = HandleVisits(cache, visits.Span);
        var reply = new VisitReply(answers, Drain(cache.Victims));
        _memory.GrowTo(MemoryEstimate.Of(cache));

        ForgetDigestsBefore(digestsApplied);
        if (cache.DigestUpdates.Count > 0)
            await PublishDigestsAsync(cache);
        return reply;
    }

    public Task<Records<bool>> Holds(Records<Request> requests)
    {
        var cache = Running.Cache;
        var held = new bool[requests.Span.Length];
        for (var index = 0; index < held.Length; index++)
            held[index] = cache.Holds(requests.Span[index]);
        return Task.FromResult<Records<bool>>(held);
    }

    public Task<DigestUpdates> ResendDigests() =>
        Task.FromResult(new DigestUpdates(Running.Cache.Spec.Id, _digestsApplied, [.. _pendingDigests]));

    public Task ResetCounts()
    {
        Running.Cache.ResetCounts();
        return Task.CompletedTask;
    }

    public Task<CacheReport> Report()
    {
        var address = silo.SiloAddress.Endpoint.ToString();
        CacheCounts[] counts = [Running.Cache.Counts];
        var routes = Running.Relay.Routes.ToArray();
        return Task.FromResult(new CacheReport(address, counts, routes));
    }

    public Task Stop()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (_hasJoined)
            catalog.Leave(RunId);
        _running?.Gauge.Dispose();
        _running = null;
        _memory.Dispose();
        return Task.CompletedTask;
    }

    private static T[] Drain<T>(Queue<T> queue)
    {
        var items = queue.ToArray();
        queue.Clear();
        return items;
    }

    // An event that comes after its run has ended activates a new grain, which has nothing to do.
    private Task OnStreamedMisses(MissBatch batch) => _running is null ? Stop() : Replay(batch);

    private Task PublishMissesAsync(string parentKey, MissBatch misses) =>
        this.StreamTo<MissBatch>(Protocol.MissStream, parentKey).OnNextAsync(misses);

    private async Task FetchPartAsync(int child, long batch)
    {
        var childGrain = GrainFactory.GetGrain<ICacheGrain>(Running.Run.CacheKeys[child]);
        var part = await childGrain.ResendMisses(batch);
        if (part is not null)
            await Replay(part);
    }

    private Answer[] HandleVisits(Cache cache, ReadOnlySpan<Visit> visits)
    {
        var answers = new Answer[visits.Length];
        var lookups = 0;
        var hits = 0;
        for (var index = 0; index < answers.Length; index++)
        {
            answers[index] = cache.Handle(visits[index]);
            if (visits[index].Step == Step.Lookup)
            {
                lookups++;
                hits += answers[index].Hit ? 1 : 0;
            }
        }

        Running.Gauge.Count(lookups, hits);
        return answers;
    }

    private void ForgetDigestsBefore(long number)
    {
        while (_digestsApplied < number)
        {
            _pendingDigests.Dequeue();
            _digestsApplied++;
        }
    }

    private Task PublishDigestsAsync(Cache cache)
    {
        var first = _digestsApplied + _pendingDigests.Count;
        var updates = Drain(cache.DigestUpdates);
        foreach (var update in updates)
            _pendingDigests.Enqueue(update);

        var stream = this.StreamTo<DigestUpdates>(Protocol.DigestStream, Running.Run.Id);
        return stream.OnNextAsync(new DigestUpdates(cache.Spec.Id, first, updates));
    }

    private async Task StopIfOrphanedAsync()
    {
        var client = GrainFactory.GetGrain<IClientGrain>(RunId);
        if (!await client.IsRunning())
            DeactivateOnIdle();
    }

    private RunException DeactivateAsLost()
    {
        DeactivateOnIdle();
        return new RunException(RunState.Lost, $"cache {Key.Name} was lost with its silo");
    }

    private sealed record RunningCache(Run Run, Cache Cache, MissRelay Relay, CacheGauge Gauge);
}
