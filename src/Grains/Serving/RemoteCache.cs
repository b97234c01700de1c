using HierCache.Caching;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Tree;

namespace HierCache.Grains.Serving;

/// <summary>A cache on another silo, called through its grain.</summary>
internal sealed class RemoteCache(IHttpCacheGrain grain, Peer home, BodyTransfer transfer) : ICacheNode
{
    public async ValueTask<CacheLookup> LookUpAsync(CacheRequest request, Step step)
    {
        var reply = await home.TryCallAsync(() => grain.LookUp(request.ToMessage(), step));
        if (reply is null)
            return new CacheLookup(default, Copy: null, IsUnreachable: true);
        return new CacheLookup(reply.Answer.Span[0], Import(reply.Copy));
    }

    public async ValueTask<bool> HoldsAsync(CacheRequest request) =>
        await home.TryCallAsync(() => grain.Holds(request.ToMessage()));

    public async ValueTask<bool> UpdateAsync(CacheUpdate update)
    {
        var body = update.Body is null ? null : transfer.Export(update.Body.OpenStream());
        var message = new UpdateMessage(update.Step, update.Head.ToMessage(), body, update.Time, update.Hint);
        try
        {
            return await home.TryCallAsync(() => grain.Update(message));
        }
        finally
        {
            if (body is not null)
                transfer.Release(body.Lease);
        }
    }

    public async ValueTask<LockResult> LockAsync(LockClaim claim)
    {
        var message = new LockMessage(
            claim.Key,
            claim.Fetch.ToName(),
            claim.Replaces?.ToName(),
            claim.Recheck?.ToMessage()
        );
        var reply = await home.TryCallAsync(() => grain.Lock(message));
        return new LockResult(reply?.Holder?.ToId(), Import(reply?.Copy));
    }

    public void Unlock(ulong key, FetchId holder) => home.Tell(() => grain.Unlock(key, holder.ToName()));

    private Response? Import(ResponseMessage? copy) => copy is null ? null : transfer.Import(copy);
}
