using System.Diagnostics.CodeAnalysis;
using HierCache.Caching;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Tree;

// Work on all of a cache's copies. It takes the cache's lock for one copy at a time, so hits go on meanwhile.
internal sealed partial class LocalCache
{
    // Held through a search or a change of store, so that no search has two stores to look in.
    private readonly Lock _upkeep = new();

    // Those of all the copies that it has had. A URL can have a key by each.
    private readonly HashSet<UrlRule> _urlRules = [];

    // The store of the earlier settings, while its copies move to the new one.
    private ResponseStore? _replaced;

    /// <summary>Returns how many copies it took. Every purge must be in the silo's log already.</summary>
    public int PurgeUrl(Purge purge)
    {
        lock (_gate)
        {
            var urls = _urlRules.Select(rule => (Host: rule.HostOf(purge.Host), Target: rule.TargetOf(purge.Value)));
            var keys = urls.Distinct().Select(url => CacheKey.Of(url.Host, url.Target)).ToList();
            var copies = keys.SelectMany(CopiesOf).Where(copy => purge.Matches(copy.Head));
            return Purge(copies, purge.IsSoft).Count;
        }
    }

    public int PurgeTag(Purge purge)
    {
        lock (_upkeep)
        {
            StoredResponse[] copies;
            lock (_gate)
                copies = _store.Tags.CopiesWith(purge.Value);
            return Purge(copies.Where(copy => purge.Matches(copy.Head)), purge.IsSoft).Count;
        }
    }

    /// <summary>Returns the head of each copy that it took.</summary>
    public List<ResponseHead> PurgeWhere(Func<ResponseHead, bool> matches, bool isSoft = false)
    {
        lock (_upkeep)
            return Purge(AllCopies().Where(copy => matches(copy.Head)), isSoft);
    }

    /// <summary>Keeps every copy, but has it revalidated before its next use. Returns how many there are.</summary>
    public int InvalidateAll()
    {
        var count = 0;
        lock (_upkeep)
        {
            foreach (var copy in AllCopies())
            {
                lock (_gate)
                    copy.Invalidate();
                count++;
            }
        }

        return count;
    }

    /// <summary>Moves to a store with other settings. If not all copies fit, the most valuable are kept.</summary>
    public void Reconfigure(Design design)
    {
        var store = new ResponseStore(design, Spec.Id);
        lock (_upkeep)
        {
            if (_isDisposed)
                return;
            RemoveAllBeyond(store.Cache.Store.Room, store.Cache.Store.Capacity.Weigh);

            var replaced = _store;
            lock (_gate)
            {
                _replaced = replaced;
                _gauge.Dispose();
                Install(store);
            }

            // The least recently used first, so that the new policy begins with the same order.
            foreach (var copy in replaced.Slots.OfType<StoredResponse>().OrderBy(copy => copy.Use.Last))
            {
                lock (_gate)
                    MoveFrom(replaced, copy);
            }

            lock (_gate)
                _replaced = null;
        }
    }

    public List<StoredResponse> MostValuableFirst()
    {
        var now = _proxy.Now;
        lock (_upkeep)
            return [.. AllCopies().OrderByDescending(copy => copy.ValueAt(now))];
    }

    /// <summary>For the cache's next home. Null if the copy has left.</summary>
    public Response? Lend(StoredResponse copy)
    {
        lock (_gate)
            return StoreFor(copy.Head.Key).Find(copy.Head)?.Lend(_proxy.Purges.Applied);
    }

    /// <summary>Whether it would adopt this copy now, so that its body is worth fetching.</summary>
    public bool WouldAdopt(ResponseHead head, long bodyLength)
    {
        lock (_gate)
            return MayStore(head) && StoreFor(head.Key).HasRoomFor(head, bodyLength);
    }

    /// <summary>Takes a copy from the cache's last home. The best come first, so it evicts none for it.</summary>
    public bool Adopt(ResponseHead head, Body body, CopyUse use)
    {
        lock (_gate)
        {
            if (!WouldAdopt(head, body.Length))
                return false;
            Put(new StoredResponse(head, body) { Use = use });
            return true;
        }
    }

    public void Dispose()
    {
        lock (_upkeep)
        {
            lock (_gate)
                _isDisposed = true;
            PurgeWhere(_ => true);
            _gauge.Dispose();
        }
    }

    private static void Release(List<Departure>? departures) =>
        departures?.ForEach(departure => departure.Copy.Body.RemoveFromCache());

    [MemberNotNull(nameof(_store), nameof(_gauge))]
    private void Install(ResponseStore store)
    {
        _store = store;
        _gauge = _createGauge(store.Cache);
        if (!store.Cache.PublishesDigests)
            return;

        _digest = new DigestOutbox(store.Cache, _proxy.Digests);
        _proxy.Digests.Replace(_digest.Snapshot());
    }

    /// <summary>The store, with this URL's copies in it even while the others are still to be moved.</summary>
    private ResponseStore StoreFor(CacheKey key)
    {
        if (_replaced is { } replaced)
        {
            foreach (var copy in replaced.CopiesOf(key))
                MoveFrom(replaced, copy);
        }

        return _store;
    }

    private void MoveFrom(ResponseStore replaced, StoredResponse copy)
    {
        if (!replaced.Remove(copy))
            return;
        Put(copy);
        Release(replaced.TakeDepartures());
    }

    private void Put(StoredResponse copy)
    {
        _urlRules.Add(copy.Head.Variant.UrlRule);
        _store.Adopt(copy, _proxy.Now);
        Release(_store.TakeDepartures());
        _digest?.Collect();
    }

    private List<ResponseHead> Purge(IEnumerable<StoredResponse> copies, bool isSoft)
    {
        var now = _proxy.Now;
        var purged = new List<ResponseHead>();
        foreach (var copy in copies)
        {
            if (isSoft)
                Expire(copy, now);
            if (isSoft || Remove(copy))
                purged.Add(copy.Head);
        }

        return purged;
    }

    private void Expire(StoredResponse copy, double now)
    {
        lock (_gate)
            copy.Expire(now);
    }

    private void RemoveAllBeyond(long room, Func<long, long> weigh)
    {
        foreach (var copy in MostValuableFirst())
        {
            if (weigh(copy.Size) <= room)
                room -= weigh(copy.Size);
            else
                Remove(copy);
        }
    }

    // The search holds no lock. A copy never changes its slot, so it cannot be missed.
    private IEnumerable<StoredResponse> AllCopies()
    {
        lock (_gate)
            return _store.Slots.OfType<StoredResponse>();
    }

    private bool Remove(StoredResponse copy)
    {
        List<Departure>? departures;
        lock (_gate)
        {
            if (!_store.Remove(copy))
                return false;
            departures = _store.TakeDepartures();
        }

        Release(departures);
        return true;
    }
}
