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

/// <summary>Owns one <see cref="Cache"/>. Calls interleave only where one waits, and none waits in the middle of changing the cache.</summary>
[Reentrant, Spread, ImplicitStreamSubscription(Protocol.MissStream)]
internal sealed class CacheGrain(
    RunCatalog catalog,
    MemoryBudget budget,
    CacheGauges gauges,
    ReplayTimeouts times,
    ILocalSiloDetails silo
) : Grain, ICacheGrain, IStreamSubscriptionObserver
{
    private readonly Queue<DigestUpdate> _unheardDigests = [];
    private readonly MemoryBudget.Reservation _memory = budget.Reserve();
    private long _digestsHeard;
    private bool _joined;
    private Started? _started;
    private RunException? _refusal;

    private string RunId => SpreadKey.Parse(this.GetPrimaryKeyString()).Family;

    private Started Self => _refusal is null ? _started ?? throw Lost() : throw _refusal;

    public async Task Start(int id)
    {
        _joined = true;
        var run = await catalog.Join(RunId);
        var cache = new Cache(run.Plan.Design, id);
        _memory.GrowTo(run.ExpectedBytes(cache.Spec));
        var gauge = gauges.Add(RunId, "replay", run.Plan.Design, cache);
        _started = new Started(run, cache, new MissRelay(run, cache, gauge), gauge);

        // The run's own silo may die, and then nobody is left to stop this grain.
        this.RegisterGrainTimer(
            StopIfOrphaned,
            new GrainTimerCreationOptions(times.Lease / 2, times.Lease / 2) { Interleave = true, KeepAlive = true }
        );
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<MissBatch>(batch => _started is null ? Stop() : Accept(batch));

    public Task Replay(MissBatch batch) => Accept(batch);

    public Task<bool> Reach(long batch, TimeSpan patience) => Self.Relay.Replayed.Reaches(batch + 1, patience);

    public Task Repair(long batch) =>
        Task.WhenAll(
            Self.Relay.Missing(batch)
                .Select(async gap =>
                {
                    if (
                        await GrainFactory.GetGrain<ICacheGrain>(Self.Run.Keys[gap.Child]).ResendMisses(gap.Batch) is
                        { } found
                    )
                        await Replay(found);
                })
        );

    public Task<MissBatch?> ResendMisses(long batch) => Task.FromResult(Self.Relay.Sent(batch));

    public async Task<VisitReply> Visit(Records<Visit> visits, long digestsHeard)
    {
        var cache = Self.Cache;
        var answers = new Answer[visits.Span.Length];
        var looks = 0;
        var hits = 0;
        for (var index = 0; index < answers.Length; index++)
        {
            answers[index] = cache.Handle(visits.Span[index]);
            if (visits.Span[index].Step == Step.Lookup)
                (looks, hits) = (looks + 1, hits + (answers[index].Hit ? 1 : 0));
        }

        Self.Gauge.Count(looks, hits);
        var reply = new VisitReply(answers, Drain(cache.Victims));
        _memory.GrowTo(MemoryEstimate.Of(cache));

        for (; _digestsHeard < digestsHeard; _digestsHeard++)
            _unheardDigests.Dequeue();
        if (cache.DigestUpdates.Count > 0)
        {
            var news = new DigestUpdates(
                cache.Spec.Id,
                _digestsHeard + _unheardDigests.Count,
                Drain(cache.DigestUpdates)
            );
            Array.ForEach(news.Updates, _unheardDigests.Enqueue);
            await this.StreamTo<DigestUpdates>(Protocol.DigestStream, Self.Run.Id).OnNextAsync(news);
        }

        return reply;
    }

    public Task<Records<bool>> Holds(Records<Request> requests)
    {
        var cache = Self.Cache;
        var held = new bool[requests.Span.Length];
        for (var index = 0; index < held.Length; index++)
            held[index] = cache.Holds(requests.Span[index]);
        return Task.FromResult<Records<bool>>(held);
    }

    public Task<DigestUpdates> ResendDigests() =>
        Task.FromResult(new DigestUpdates(Self.Cache.Spec.Id, _digestsHeard, [.. _unheardDigests]));

    public Task ResetCounts()
    {
        Self.Cache.ResetCounts();
        return Task.CompletedTask;
    }

    public Task<CacheReport> Report() =>
        Task.FromResult(
            new CacheReport(
                silo.SiloAddress.Endpoint.ToString(),
                new[] { Self.Cache.Counts },
                Self.Relay.Routes.ToArray()
            )
        );

    public Task Stop()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (_joined)
            catalog.Leave(RunId);
        _started?.Gauge.Dispose();
        _started = null;
        _memory.Dispose();
        return Task.CompletedTask;
    }

    private static T[] Drain<T>(Queue<T> queue)
    {
        var items = queue.ToArray();
        queue.Clear();
        return items;
    }

    private Task Accept(MissBatch batch)
    {
        if (_refusal is not null)
            return Task.CompletedTask;

        var (run, cache, relay, _) = Self;
        var misses = relay.Accept(batch);
        try
        {
            _memory.GrowTo(MemoryEstimate.Of(cache));
        }
        catch (RunException refusal) when (batch.From != MissBatch.FromClient)
        {
            // A stream has nobody to tell. The run stalls here, and hears the cause when it calls to mend that.
            _refusal = refusal;
            return Task.CompletedTask;
        }

        return cache.Spec.Parent == CacheSpec.Origin
            ? Task.CompletedTask
            : Task.WhenAll(
                misses.Select(sent =>
                    this.StreamTo<MissBatch>(Protocol.MissStream, run.Keys[cache.Spec.Parent]).OnNextAsync(sent)
                )
            );
    }

    private async Task StopIfOrphaned()
    {
        if (!await GrainFactory.GetGrain<IClientGrain>(RunId).IsRunning())
            DeactivateOnIdle();
    }

    private RunException Lost()
    {
        DeactivateOnIdle();
        return new RunException(
            RunState.Lost,
            $"cache {SpreadKey.Parse(this.GetPrimaryKeyString()).Name} was lost with its silo"
        );
    }

    private sealed record Started(Run Run, Cache Cache, MissRelay Relay, CacheGauge Gauge);
}
