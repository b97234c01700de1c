using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Tree;
using Orleans.Concurrency;

namespace HierCache.Grains.Serving;

/// <summary>Owns one <see cref="LocalCache"/>. Its key names its silo, so a cache that moves is a new grain.</summary>
[GrainType("httpcache"), Reentrant, Spread]
internal sealed class HttpCacheGrain : Grain, IHttpCacheGrain
{
    private static readonly TimeSpan RetirementCheck = TimeSpan.FromSeconds(5);

    private readonly ServingTree _tree;
    private readonly int _id;
    private readonly LocalCache _cache;

    public HttpCacheGrain(ServingTree tree)
    {
        _tree = tree;
        _id = int.Parse(this.GetPrimaryKeyString().Split('/')[1]);
        _cache = tree.Open(_id);
    }

    /// <summary>Null while the silo may have missed a purge.</summary>
    private LocalCache? Readable => _tree.LocalCache(_id);

    public static string KeyOn(SiloAddress silo, CacheSpec cache) => PinnedKey.Of(silo, $"{cache.Id}/{cache.Name}");

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        // Its own silo makes no calls, so Orleans would take a busy cache for an idle one.
        var timer = new GrainTimerCreationOptions(RetirementCheck, RetirementCheck)
        {
            KeepAlive = true,
            Interleave = true,
        };
        this.RegisterGrainTimer(RetireIfMoved, timer);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _tree.Close(_cache);
        return Task.CompletedTask;
    }

    public Task Activate() => Task.CompletedTask;

    public async Task<LookupReply> LookUp(RequestMessage request, Step step)
    {
        var found = Readable is { } cache ? await cache.LookUpAsync(request.ToRequest(), step) : default;
        return new LookupReply(new[] { found.Answer }, Export(found.Copy));
    }

    public async Task<bool> Holds(RequestMessage request) =>
        Readable is { } cache && await cache.HoldsAsync(request.ToRequest());

    public async Task<bool> Update(UpdateMessage update)
    {
        var head = update.Head.ToHead();
        if (update.Body is null)
            return await _cache.UpdateAsync(new CacheUpdate(update.Step, head, Body: null, update.Time, update.Hint));

        // After a 304, the cache may have the body already.
        using var sent = new Response(head, _tree.Transfer.Import(update.Body));
        using var response = _cache.FindSameBody(head) ?? sent;
        var refusal = response.Buffer(_tree.Proxy.Memory) ?? await response.Body!.Buffered;
        if (refusal is { } reason)
        {
            _tree.Proxy.Metrics.CountNotStored(reason);
            return false;
        }

        return await _cache.UpdateAsync(new CacheUpdate(update.Step, head, response.Body, update.Time, update.Hint));
    }

    public async Task<LockReply> Lock(LockMessage claim)
    {
        var recheck = Readable is null ? null : claim.Recheck?.ToRequest();
        var (holder, copy) = await _cache.LockAsync(
            new LockClaim(claim.Key, claim.Fetch.ToId(), claim.Replaces?.ToId(), recheck)
        );
        return new LockReply(holder?.ToName(), Export(copy));
    }

    public Task Unlock(ulong key, FetchName holder)
    {
        _cache.Unlock(key, holder.ToId());
        return Task.CompletedTask;
    }

    public Task<DigestUpdates> DigestSnapshot() => Task.FromResult(_cache.DigestSnapshot().ToMessage());

    private ResponseMessage? Export(Response? copy) => copy is null ? null : _tree.Transfer.Export(copy);

    private Task RetireIfMoved()
    {
        if (!_tree.Peers.IsHere(_id))
            DeactivateOnIdle();
        return Task.CompletedTask;
    }
}
