using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Tree;

/// <summary>Takes one cache's live figures.</summary>
internal interface ICacheGauge : IDisposable
{
    void Count(long requests, long hits);
}

/// <summary>
/// A cache on this silo. Its <see cref="ResponseStore"/> decides what is held, just as in a replay, and HTTP decides
/// what may be served. Thread-safe: its lock is never held for long, because hits take it on I/O threads.
/// </summary>
internal sealed class LocalCache : ICacheNode, IDisposable
{
    private readonly Lock _gate = new();
    private readonly ProxyServices _proxy;
    private readonly ResponseStore _store;
    private readonly ICacheGauge _gauge;
    private readonly DigestOutbox? _digest;
    private bool _isDisposed;

    public LocalCache(ProxyServices proxy, int id, Func<Cache, ICacheGauge> createGauge)
    {
        _proxy = proxy;
        _store = new ResponseStore(proxy.Settings.Design, id);
        _gauge = createGauge(_store.Cache);
        Locks = new CacheLocks(proxy.Time);
        if (!_store.Cache.PublishesDigests)
            return;

        _digest = new DigestOutbox(_store.Cache, proxy.Digests);
        proxy.Digests.Replace(_digest.Snapshot());
    }

    public CacheSpec Spec => _store.Cache.Spec;

    public CacheLocks Locks { get; }

    public bool IsEmpty => _store.Cache.Store.Count == 0;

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
            var copy = _store.Find(request);
            var isFresh = copy is not null && copy.IsFreshFor(request, now);
            if (step == Step.Lookup)
                _gauge.Count(requests: 1, hits: isFresh ? 1 : 0);
            else if (!isFresh)
                return default;

            // A stale copy is a miss, but is handed over to be revalidated.
            var answer = step == Step.Lookup ? _store.LookUp(request, copy) : _store.LendToSibling(request, copy!);
            return new(new CacheLookup(answer with { Hit = isFresh }, copy?.Open()));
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
        List<Departure>? departures;
        lock (_gate)
        {
            // Under the lock, so that a purge either stops the copy here or comes after it and removes it.
            if (update.Step == Step.Store && (_isDisposed || _proxy.Purges.IsPurged(update.Head, update.Time)))
                update = update with { Step = Step.Hint };
            isStored = _store.Apply(update);
            departures = _store.TakeDepartures();
            _digest?.Collect();
        }

        if (departures is not null)
            await SendOffAsync(departures, update.Time);
        return isStored;
    }

    public ValueTask<LockResult> LockAsync(LockClaim claim)
    {
        // The holder stores before it unlocks, so under the cache's lock one of the two is sure to be seen.
        lock (_gate)
        {
            if (claim.Recheck is { } request && FindFresh(request, _proxy.Now) is { } copy)
                return new(new LockResult(Holder: null, copy.Open()));
            return new(new LockResult(Locks.TryAcquire(claim), Copy: null));
        }
    }

    public void Unlock(ulong key, FetchId holder) => Locks.Release(key, holder);

    /// <summary>The stored body of this response, if it has one, so that a renewal need not send it again.</summary>
    public Response? FindSameBody(ResponseHead head)
    {
        lock (_gate)
        {
            var copy = _store.Find(head);
            var isSame = copy is not null && copy.Head.Exchange.BodyId == head.Exchange.BodyId;
            return isSame ? new Response(head, copy!.Body.OpenStream()) : null;
        }
    }

    /// <summary>Every variant of a URL.</summary>
    public List<StoredResponse> CopiesOf(CacheKey key)
    {
        lock (_gate)
            return _store.CopiesOf(key);
    }

    /// <summary>Returns how many copies it removed. The purge must be in the silo's log already.</summary>
    public int Remove(Purge purge) =>
        purge.IsPrefix ? RemoveWhere(head => purge.Matches(head.Key)) : Remove(CopiesOf(purge.Key));

    public void Clear() => RemoveWhere(_ => true);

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

    public void Dispose()
    {
        lock (_gate)
            _isDisposed = true;
        Clear();
        _gauge.Dispose();
    }

    private StoredResponse? FindFresh(CacheRequest request, double now) =>
        _store.Find(request) is { } copy && copy.IsFreshFor(request, now) ? copy : null;

    // The search holds no lock, so hits go on meanwhile. A copy never changes its slot, so it cannot be missed.
    private int RemoveWhere(Func<ResponseHead, bool> matches)
    {
        StoredResponse?[] slots;
        lock (_gate)
            slots = _store.Slots;
        return Remove(slots.OfType<StoredResponse>().Where(copy => matches(copy.Head)));
    }

    private int Remove(IEnumerable<StoredResponse> copies)
    {
        var removed = 0;
        foreach (var copy in copies)
        {
            List<Departure>? departures;
            lock (_gate)
            {
                removed += _store.Remove(copy) ? 1 : 0;
                departures = _store.TakeDepartures();
            }

            departures?.ForEach(departure => departure.Copy.Body.RemoveFromCache());
        }

        return removed;
    }

    private async ValueTask SendOffAsync(List<Departure> departures, double time)
    {
        try
        {
            foreach (var (copy, receiver) in departures)
            {
                if (receiver is { } parent)
                    await _proxy
                        .Cluster.Cache(parent)
                        .UpdateAsync(new CacheUpdate(Step.Store, copy.Head, copy.Body, time));
            }
        }
        finally
        {
            departures.ForEach(departure => departure.Copy.Body.RemoveFromCache());
        }
    }
}
