using HierCache.Caching;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Tree;

namespace HierCache.Proxy.Collapsing;

/// <summary>
/// Collapses concurrent misses at one edge into one walk of the tree. <see cref="Leader"/> does so for all edges.
/// </summary>
internal sealed class Collapser(ProxyServices proxy)
{
    public async ValueTask<Reply> GetAsync(CacheRequest request, int edge)
    {
        var waiter = new Waiter(proxy, request);
        Fetch? useless = null;
        while (waiter.MayWait)
        {
            var fetch = proxy.Fetches.JoinOrLead(SplitMix.Hash(waiter.Key, (ulong)edge), useless, out var isLeader);
            if (isLeader)
                return await WalkAsync(request, edge, new Leader(proxy, fetch, waiter));

            var outcome = await fetch.WaitAsync(acceptsStale: true);
            switch (waiter.Judge(outcome))
            {
                case Verdict.Use:
                    return Shared(outcome);

                // It still walks the tree, because it may find a stale copy that the leader could not use.
                case Verdict.Fail:
                    return await WalkAsync(request, edge, leader: null, outcome.Failure);
            }

            useless = fetch;
        }

        return await WalkAsync(request, edge, leader: null);
    }

    private static Reply Shared(FetchOutcome outcome) =>
        outcome.Kind == OutcomeKind.Stale
            ? new Reply(outcome.Response!, CacheResult.Stale, outcome.CacheStatus)
            : new Reply(outcome.Response!, CacheResult.Collapsed, CacheStatus.AsCollapsed(outcome.CacheStatus));

    private Task<Reply> WalkAsync(CacheRequest request, int edge, Leader? leader, OriginFailure? knownFailure = null)
    {
        var walk = new TreeWalk(proxy, request, edge);
        return new Miss(proxy, request, walk) { Leader = leader, KnownFailure = knownFailure }.StartAsync();
    }
}
