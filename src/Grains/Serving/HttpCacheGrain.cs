using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Tree;
using Orleans.Concurrency;

namespace HierCache.Grains.Serving;

/// <summary>
/// One <see cref="LocalCache"/>, for other silos. Its key names its silo, so a cache that moves is a new grain. One
/// whose cache has not arrived yet, or has left, acts as if it were empty.
/// </summary>
[GrainType("httpcache"), Reentrant, Spread]
internal sealed class HttpCacheGrain : Grain, IHttpCacheGrain
{
    private static readonly TimeSpan RetirementCheck = TimeSpan.FromSeconds(5);

    private readonly ServingTree _tree;
    private readonly int _id;

    public HttpCacheGrain(LocalMember member)
    {
        _tree = member.Tree ?? throw new InvalidOperationException("this silo serves no HTTP");
        _id = int.Parse(this.GetPrimaryKeyString().Split('/')[1]);
    }

    private LocalCache? Cache => _tree.LocalCache(_id);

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

    public Task Activate() => Task.CompletedTask;

    public async Task<LookupReply> LookUp(RequestMessage request, Step step)
    {
        var found = Cache is { } cache ? await cache.LookUpAsync(request.ToRequest(), step) : default;
        return new LookupReply(new[] { found.Answer }, Export(found.Copy));
    }

    public async Task<bool> Holds(RequestMessage request) =>
        Cache is { } cache && await cache.HoldsAsync(request.ToRequest());

    public async Task<bool> Update(UpdateMessage update)
    {
        if (Cache is not { } cache)
            return false;

        var head = update.Head.ToHead();
        if (update.Body is null)
            return await cache.UpdateAsync(new CacheUpdate(update.Step, head, Body: null, update.Time, update.Hint));

        // After a 304, the cache may have the body already.
        using var sent = new Response(head, _tree.Transfer.Import(update.Body));
        using var response = cache.FindSameBody(head) ?? sent;
        return await ReceiveAsync(response) is { } body
            && await cache.UpdateAsync(new CacheUpdate(update.Step, head, body, update.Time, update.Hint));
    }

    public async Task<LockReply> Lock(LockMessage claim)
    {
        if (Cache is not { } cache)
            return new LockReply(Holder: null, Copy: null);

        var received = new LockClaim(claim.Key, claim.Fetch.ToId(), claim.Replaces?.ToId(), claim.Recheck?.ToRequest());
        var (holder, copy) = await cache.LockAsync(received);
        return new LockReply(holder?.ToName(), Export(copy));
    }

    public Task Unlock(ulong key, FetchName holder)
    {
        Cache?.Unlock(key, holder.ToId());
        return Task.CompletedTask;
    }

    public Task<DigestUpdates?> DigestSnapshot() => Task.FromResult(Cache?.DigestSnapshot().ToMessage());

    // Off the grain's scheduler, so that lookups go on meanwhile.
    public Task<bool> Adopt(HandedCopy[] copies) => Task.Run(() => AdoptAsync(copies));

    private async Task<bool> AdoptAsync(HandedCopy[] copies)
    {
        if (!_tree.Homes.IsHere(_id) || Cache is not { } cache)
            return false;

        foreach (var copy in copies)
        {
            using var response = _tree.Transfer.Import(copy.Response);
            var isWanted = await cache.WouldAdoptAsync(response.Head, response.Stream.Length ?? 0);
            if (isWanted && await ReceiveAsync(response) is { } body)
                await cache.AdoptAsync(response.Head, body, new CopyUse(copy.Hits, copy.LastUsed));
        }

        return true;
    }

    /// <summary>The whole body in this silo's memory. Null if it does not fit, or does not arrive.</summary>
    private async ValueTask<Body?> ReceiveAsync(Response response)
    {
        var refusal = response.Buffer(_tree.Proxy.Memory) ?? await response.Body!.Buffered;
        if (refusal is not { } reason)
            return response.Body;
        _tree.Proxy.Metrics.CountNotStored(reason);
        return null;
    }

    private ResponseMessage? Export(Response? copy) => copy is null ? null : _tree.Transfer.Export(copy);

    private Task RetireIfMoved()
    {
        if (Cache is null)
            DeactivateOnIdle();
        return Task.CompletedTask;
    }
}
