using HierCache.Caching;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Storage;
using Orleans.Concurrency;

namespace HierCache.Grains.Serving;

/// <summary>Owns one <see cref="HttpCache"/>. Its key names its silo, so a cache that moves is a new grain, and starts empty.</summary>
[Reentrant, Spread]
internal sealed class HttpCacheGrain(ServingTree tree) : Grain, IHttpCacheGrain
{
    private static readonly TimeSpan RetirementCheck = TimeSpan.FromSeconds(5);

    private int _id;
    private HttpCache? _cache;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _cache = tree.Open(_id = int.Parse(this.GetPrimaryKeyString().Split('/')[1]));

        // Hits on its own silo make no call, so Orleans would take a busy cache for an idle one.
        this.RegisterGrainTimer(
            RetireIfMoved,
            new GrainTimerCreationOptions(RetirementCheck, RetirementCheck) { KeepAlive = true, Interleave = true }
        );
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        tree.Close(_id);
        return Task.CompletedTask;
    }

    public Task Activate() => Task.CompletedTask;

    public Task<LookupResult> Look(Step step, LookupRequest question)
    {
        var now = Clock.Now;
        var (answer, copy) = tree.Local(_id, now)?.Look(step, question.Request, now) ?? default;
        return Task.FromResult(
            new LookupResult(
                new[] { answer },
                copy is null ? null : tree.Transfer.Pack(copy.Head, copy.Body, question.From)
            )
        );
    }

    public Task<bool> Holds(LookupRequest question) =>
        Task.FromResult(_cache!.PeekFresh(question.Request, Clock.Now) is not null);

    public async Task<Victim[]> Reply(Step step, float hint, Delivery delivery)
    {
        var body = delivery.HasBody ? tree.Transfer.Unpack(delivery, fetchAgain: null) : null;
        if (body is not null && !await body.Whole)
        {
            body.Abandon();
            body = null;
        }

        // Victims go back through the caller, which is on this silo only if its delivery was.
        var caller = delivery.Local is null ? null : tree.Peers.Self;
        return
        [
            .. _cache!
                .Reply(step, hint, delivery.Head, body, Clock.Now)
                .Select(victim => new Victim(
                    victim.Cache,
                    tree.Transfer.Pack(victim.Copy.Head, victim.Copy.Body, caller)
                )),
        ];
    }

    public Task<DigestUpdates> WholeDigest()
    {
        var (cache, first, updates) = _cache!.WholeDigest();
        return Task.FromResult(new DigestUpdates(cache, first, updates));
    }

    private Task RetireIfMoved()
    {
        if (!tree.Peers.Homes[_id].Equals(tree.Peers.Self))
            DeactivateOnIdle();
        return Task.CompletedTask;
    }
}
