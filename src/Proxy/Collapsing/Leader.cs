using HierCache.Proxy.Keys;
using HierCache.Proxy.Tree;

namespace HierCache.Proxy.Collapsing;

/// <summary>
/// The duties of the request that leads a fetch at its edge. To collapse the misses of all edges, each leader asks the
/// cache at the top for the object's lock. One gets it and asks the origin from its own silo, so a response that cannot
/// be stored never crosses silos. The holder waits for no other fetch, so there is no deadlock.
/// </summary>
internal sealed class Leader(ProxyServices proxy, Fetch fetch, Waiter waiter)
{
    private ICacheNode? _lockedAt;

    /// <summary>Another edge's response or failure, or null if this request is to ask the origin.</summary>
    public async ValueTask<FetchOutcome?> LockOrJoinAsync(CacheRequest request, TreeWalk walk)
    {
        var cache = proxy.Cluster.Cache(walk.LockOwner);
        var recheck = walk.LockOwner == walk.Top ? request : null;
        FetchId? useless = null;
        while (waiter.MayWait)
        {
            var (holder, copy) = await cache.LockAsync(new LockClaim(waiter.Key, fetch.Id, useless, recheck));
            if (holder is null && copy is null)
            {
                _lockedAt = cache;
                return null;
            }

            var outcome = holder is { } other
                ? await proxy.Cluster.JoinAsync(other)
                : new FetchOutcome(OutcomeKind.Shared, copy);
            if (waiter.Judge(outcome) is Verdict.Use or Verdict.Fail)
                return outcome;
            useless = holder;
        }

        // Those who wait at this edge would otherwise wait for a second response that is not for them.
        Finish(FetchOutcome.Unshared);
        return null;
    }

    public void Publish(FetchOutcome outcome) => fetch.Publish(outcome);

    /// <summary>Gives up both locks, and gives this outcome to the waiters unless they have one.</summary>
    public void Finish(FetchOutcome outcome)
    {
        _lockedAt?.Unlock(waiter.Key, fetch.Id);
        _lockedAt = null;
        proxy.Fetches.Close(fetch);
        fetch.Publish(outcome);
    }

    public void Leave() => fetch.Leave();
}
