using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>Takes one cache's live figures.</summary>
internal interface ICacheGauge : IDisposable
{
    void Count(long requests, long hits);
}

/// <summary>
/// A cache on this silo. Its <see cref="ResponseStore"/> decides what is held, just as in a replay, and HTTP decides
/// what may be served. Thread-safe: its lock is never held for long, because hits take it on I/O threads. This file has
/// what requests ask of it, and <c>LocalCache.Upkeep.cs</c> what purges, reloads and handovers do.
/// </summary>
internal sealed partial class LocalCache : ICacheNode, IDisposable
{
    private readonly Lock _gate = new();
    private readonly ProxyServices _proxy;
    private readonly Func<Cache, ICacheGauge> _createGauge;
    private ResponseStore _store;
    private ICacheGauge _gauge;
    private DigestOutbox? _digest;
    private bool _isDisposed;

    public LocalCache(ProxyServices proxy, Design design, int id, Func<Cache, ICacheGauge> createGauge)
    {
        _proxy = proxy;
        _createGauge = createGauge;
        Locks = new CacheLocks(proxy.Time);
        Install(new ResponseStore(design, id));
    }

    public CacheSpec Spec => _store.Cache.Spec;

    public CacheLocks Locks { get; }

    public bool PublishesDigests => _digest is not null;

    /// <summary>A fresh copy, or else no change at all: the request's walk will then look here as usual.</summary>
    public Response? TryHit(CacheRequest request)
    {
        lock (_gate)
        {
            if (FindFresh(request, request.Time) is not { } copy)
                return null;
            _store.LookUp(request, copy);
            _gauge.Count(requests: 1, hits: 1);
            return copy.Open();
        }
    }

    public ValueTask<CacheLookup> LookUpAsync(CacheRequest request, Step step)
    {
        var now = _proxy.Now;
        lock (_gate)
        {
            var copy = StoreFor(request.Key).Find(request);
            var isFresh = copy is not null && copy.IsFreshFor(request, now);
            if (step == Step.Lookup)
                _gauge.Count(requests: 1, hits: isFresh ? 1 : 0);
            else if (!isFresh)
                return default;

            // A stale copy is a miss, but is handed over to be revalidated.
            var answer = step == Step.Lookup ? _store.LookUp(request, copy) : _store.LendToSibling(request, copy!);
            return new(new CacheLookup(answer with { Hit = isFresh }, copy?.Lend(_proxy.Purges.Applied)));
        }
    }

    public ValueTask<bool> HoldsAsync(CacheRequest request)
    {
        lock (_gate)
            return new(FindFresh(request, _proxy.Now) is not null);
    }

    public async ValueTask<bool> UpdateAsync(CacheUpdate update)
    {
        bool isStored;
        long appliedPurge;
        List<Departure>? departures;
        lock (_gate)
        {
            if (update.Step == Step.Store && !MayStore(update.Head))
                update = update with { Step = Step.Hint };
            isStored = StoreFor(update.Head.Key).Apply(update);
            _urlRules.Add(update.Head.Variant.UrlRule);
            departures = _store.TakeDepartures();
            appliedPurge = _proxy.Purges.Applied;
            _digest?.Collect();
        }

        if (departures is not null)
            await SendOffAsync(departures, update.Time, appliedPurge);
        return isStored;
    }

    public ValueTask<LockResult> LockAsync(LockClaim claim)
    {
        // The holder stores before it unlocks, so under the cache's lock one of the two is sure to be seen.
        lock (_gate)
        {
            if (claim.Recheck is { } request && FindFresh(request, _proxy.Now) is { } copy)
                return new(new LockResult(Holder: null, copy.Lend(_proxy.Purges.Applied)));
            return new(new LockResult(Locks.TryAcquire(claim), Copy: null));
        }
    }

    public void Unlock(ulong key, FetchId holder) => Locks.Release(key, holder);

    /// <summary>The stored body of this response, if it has one, so that a renewal need not send it again.</summary>
    public Response? FindSameBody(ResponseHead head)
    {
        lock (_gate)
        {
            var copy = StoreFor(head.Key).Find(head);
            var isSame = copy is not null && copy.Head.Exchange.BodyId == head.Exchange.BodyId;
            return isSame ? new Response(head, copy!.Body.OpenStream()) : null;
        }
    }

    /// <summary>Every variant of a URL.</summary>
    public List<StoredResponse> CopiesOf(CacheKey key)
    {
        lock (_gate)
            return StoreFor(key).CopiesOf(key);
    }

    /// <summary>The digest updates since the last call, for other silos.</summary>
    public DigestBatch TakeDigestUpdates()
    {
        lock (_gate)
            return _digest!.Take();
    }

    public DigestBatch DigestSnapshot()
    {
        lock (_gate)
            return _digest!.Snapshot();
    }

    // Under the lock, so that a purge either stops the copy here or comes after it and removes it.
    private bool MayStore(ResponseHead head) => !_isDisposed && !_proxy.Purges.IsPurged(head);

    private StoredResponse? FindFresh(CacheRequest request, double now) =>
        StoreFor(request.Key).Find(request) is { } copy && copy.IsFreshFor(request, now) ? copy : null;

    private async ValueTask SendOffAsync(List<Departure> departures, double time, long appliedPurge)
    {
        try
        {
            foreach (var (copy, receiver) in departures)
            {
                if (receiver is not { } parent)
                    continue;
                var update = new CacheUpdate(Step.Store, copy.Head.MarkedAt(appliedPurge), copy.Body, time);
                await _proxy.Cluster.Cache(parent).UpdateAsync(update);
            }
        }
        finally
        {
            Release(departures);
        }
    }
}
