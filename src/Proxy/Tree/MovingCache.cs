using HierCache.Caching;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Tree;

/// <summary>A cache during its handover. What its new home does not have yet is looked for in the former one.</summary>
internal sealed class MovingCache(ICacheNode home, ICacheNode formerHome) : ICacheNode
{
    public async ValueTask<CacheLookup> LookUpAsync(CacheRequest request, Step step)
    {
        var found = await home.LookUpAsync(request, step);
        if (found.Copy is not null)
            return found;

        var former = await formerHome.LookUpAsync(request, step);
        return former.Copy is null ? found : former;
    }

    public async ValueTask<bool> HoldsAsync(CacheRequest request) =>
        await home.HoldsAsync(request) || await formerHome.HoldsAsync(request);

    public async ValueTask<bool> UpdateAsync(CacheUpdate update)
    {
        if (update.Step == Step.Remove)
            await formerHome.UpdateAsync(update);
        return await home.UpdateAsync(update);
    }

    public ValueTask<LockResult> LockAsync(LockClaim claim) => home.LockAsync(claim);

    public void Unlock(ulong key, FetchId holder) => home.Unlock(key, holder);
}
