using HierCache.Caching;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>
/// A cache whose copies are in memory. This file has what requests ask of it, and <c>MemoryCache.Upkeep.cs</c> what
/// purges, reloads and handovers do.
/// </summary>
internal sealed partial class MemoryCache : LocalCache
{
    private ResponseStore _store;

    public MemoryCache(ProxyServices proxy, Design design, int id, Func<Cache, ICacheGauge> createGauge)
        : base(proxy, design.Tree.Caches[id], createGauge)
    {
        _store = new ResponseStore(design, id);
        Publish(_store.Cache);
    }

    public override Response? TryHit(CacheRequest request)
    {
        lock (Gate)
        {
            if (FindFresh(request, request.Time) is not { } copy)
                return null;
            _store.LookUp(request, copy);
            CountLookup(isHit: true);
            return copy.Open();
        }
    }

    public override ValueTask<CacheLookup> LookUpAsync(CacheRequest request, Step step)
    {
        var now = Proxy.Now;
        lock (Gate)
        {
            var copy = StoreFor(request.Key).Find(request);
            var isFresh = copy is not null && copy.IsFreshFor(request, now);
            if (step == Step.Lookup)
                CountLookup(isFresh);
            else if (!isFresh)
                return default;

            // A stale copy is a miss, but is handed over to be revalidated.
            var answer = step == Step.Lookup ? _store.LookUp(request, copy) : _store.LendToSibling(request, copy!);
            return new(new CacheLookup(answer with { Hit = isFresh }, copy?.Lend(Proxy.Purges.Applied)));
        }
    }

    public override ValueTask<bool> HoldsAsync(CacheRequest request)
    {
        lock (Gate)
            return new(FindFresh(request, Proxy.Now) is not null);
    }

    public override async ValueTask<bool> UpdateAsync(CacheUpdate update)
    {
        bool isStored;
        long appliedPurge;
        List<Departure>? departures;
        lock (Gate)
        {
            if (update.Step == Step.Store && !MayStore(update.Head))
                update = update with { Step = Step.Hint };
            isStored = StoreFor(update.Head.Key).Apply(update);
            _urlRules.Add(update.Head.Variant.UrlRule);
            departures = _store.TakeDepartures();
            appliedPurge = Proxy.Purges.Applied;
            CollectDigestUpdates();
        }

        if (departures is not null)
            await SendOffAsync(departures, update.Time, appliedPurge);
        return isStored;
    }

    public override ValueTask<LockResult> LockAsync(LockClaim claim)
    {
        // The holder stores before it unlocks, so under the cache's lock one of the two is sure to be seen.
        lock (Gate)
        {
            if (claim.Recheck is { } request && FindFresh(request, Proxy.Now) is { } copy)
                return new(new LockResult(Holder: null, copy.Lend(Proxy.Purges.Applied)));
            return new(new LockResult(Locks.TryAcquire(claim), Copy: null));
        }
    }

    public override Response? FindSameBody(ResponseHead head)
    {
        lock (Gate)
        {
            var copy = StoreFor(head.Key).Find(head);
            var isSame = copy is not null && copy.Head.Exchange.BodyId == head.Exchange.BodyId;
            return isSame ? new Response(head, copy!.Body.OpenStream()) : null;
        }
    }

    public override ValueTask<List<(ResponseHead Head, long Size)>> HeadsOfAsync(CacheKey key) =>
        new([.. CopiesOf(key).Select(copy => (copy.Head, copy.Size))]);

    private List<StoredResponse> CopiesOf(CacheKey key)
    {
        lock (Gate)
            return StoreFor(key).CopiesOf(key);
    }

    private StoredResponse? FindFresh(CacheRequest request, double now) =>
        StoreFor(request.Key).Find(request) is { } copy && copy.IsFreshFor(request, now) ? copy : null;

    private async ValueTask SendOffAsync(List<Departure> departures, double time, long appliedPurge)
    {
        try
        {
            foreach (var (copy, _) in departures.Where(departure => departure.MovesUp))
                await MoveUpAsync(copy.Head.MarkedAt(appliedPurge), copy.Body, time);
        }
        finally
        {
            Release(departures);
        }
    }
}
