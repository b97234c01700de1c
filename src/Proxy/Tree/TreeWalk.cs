using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>
/// Drives a <see cref="Walk"/> for one real request: up the tree until a fresh copy is found, and down again to store
/// it. It owns the stale copies that it meets.
/// </summary>
internal sealed class TreeWalk : IDisposable
{
    private readonly ProxyServices _proxy;
    private readonly CacheRequest _request;
    private readonly Design _design;
    private readonly Walk _walk;
    private readonly List<(int Cache, Response Copy)> _stale = [];
    private (int Asker, HashSet<int> Holders)? _siblingQuery;

    public TreeWalk(ProxyServices proxy, CacheRequest request, int edge)
    {
        _proxy = proxy;
        _request = request;
        _design = proxy.Settings.Design;
        Status = new CacheStatus(_design.Tree);
        _walk = new Walk(_design, proxy.Digests.Walks);

        // Hashing and digests go by the URL, because a request's variant is not known before a response is.
        var key = SlicePartition.HashingKey(request.Key, request.Partition);
        _walk.Begin(new Request(key, size: 0, request.Time, edge), digestKey: request.Key.Hash);
    }

    public CacheStatus Status { get; }

    public Response? NewestStale =>
        _stale.Count == 0 ? null : _stale.MaxBy(found => found.Copy.Head.Exchange.Answered).Copy;

    /// <summary>The last cache before the origin. Valid once the walk has missed everywhere.</summary>
    public int Top => _walk.Forwarders[^1].Cache;

    /// <summary>
    /// Siblings at the top agree on one of them to hold each object's lock, so that their misses collapse too.
    /// </summary>
    public int LockOwner => _design.SiblingGroupOf(Top)?.Owner(_walk.Request) ?? Top;

    /// <summary>
    /// Goes on to the next copy. The caller owns a fresh one, which ends the walk. Null at the origin.
    /// </summary>
    public async ValueTask<(Response Copy, bool IsFresh)?> NextCopyAsync()
    {
        while (!_walk.IsFound)
        {
            var cache = _walk.Target;
            var found = await LookUpAsync(cache);
            if (found.Answer.Hit || _walk.Step == Step.Lookup)
                Status.Add(_walk.Reached, cache, Describe(found));
            _walk.Advance(found.Answer);
            if (found.Copy is null)
                continue;

            var copy = _proxy.Origins.MakeResumable(found.Copy, _request);
            if (!found.Answer.Hit)
                _stale.Add((cache, copy));
            return (copy, found.Answer.Hit);
        }

        return null;
    }

    /// <summary>
    /// Stores a complete response where the placement says. Returns why no cache kept it, if none did.
    /// </summary>
    public async ValueTask<NotStoredReason?> StoreAsync(ResponseHead head, Body body)
    {
        if (_proxy.Purges.IsPurged(head))
            return NotStoredReason.Purged;

        var size = head.Overhead + body.Length;
        var isStored = false;
        foreach (var visit in ReturnVisits(size))
        {
            var update = new CacheUpdate(
                visit.Step,
                head,
                visit.Step == Step.Store ? body : null,
                _request.Time,
                visit.Hint
            );
            isStored |= await _proxy.Cluster.Cache(visit.Cache).UpdateAsync(update);
        }

        if (isStored)
            return null;
        return AnyCacheFits(size) ? NotStoredReason.NotAdmitted : NotStoredReason.TooLarge;
    }

    /// <summary>Removes the stale copies, so that they cannot stand in later for an origin that has moved on.</summary>
    public ValueTask RemoveStaleAsync() => RemoveStaleAsync(_ => true);

    /// <summary>Walks to the top, and removes the copies that match. The request must take no copy for fresh.</summary>
    public async ValueTask RemoveAllAsync(Predicate<ResponseHead> matches)
    {
        while (await NextCopyAsync() is not null)
            continue;
        await RemoveStaleAsync(matches);
    }

    public bool AnyCacheFits(long size)
    {
        foreach (var hop in _walk.Forwarders)
        {
            if (_design.Tree.Caches[hop.Cache].Settings.Capacity.Fits(size))
                return true;
        }

        return false;
    }

    public void Dispose()
    {
        foreach (var (_, copy) in _stale)
            copy.Dispose();
    }

    private static string Describe(in CacheLookup found) =>
        found switch
        {
            { Answer.Hit: true } => CacheStatus.Hit,
            { IsUnreachable: true } => CacheStatus.Unreachable,
            { Copy: not null } => CacheStatus.Stale,
            _ => CacheStatus.Miss,
        };

    private async ValueTask RemoveStaleAsync(Predicate<ResponseHead> matches)
    {
        foreach (var (cache, copy) in _stale.Where(found => matches(found.Copy.Head)))
            await _proxy.Cluster.Cache(cache).UpdateAsync(new CacheUpdate(Step.Remove, copy.Head, null, _request.Time));
    }

    private async ValueTask<CacheLookup> LookUpAsync(int cache)
    {
        if (_walk.Step == Step.SiblingLookup && !await MayHoldAsync(cache))
            return default;

        var found = await _proxy.Cluster.Cache(cache).LookUpAsync(_request, _walk.Step);
        if (found.Copy is null || !_proxy.Purges.Forbids(found.Copy.Head, _request))
            return found;

        // The purge has reached this silo, but not yet that cache.
        found.Copy.Dispose();
        return new CacheLookup(found.Answer with { Hit = false }, Copy: null);
    }

    // The walk takes siblings one by one. Queries go to all at once, and only one that has the object is then visited.
    private async ValueTask<bool> MayHoldAsync(int sibling)
    {
        var group = _design.SiblingGroupOf(_walk.Reached)!;
        if (group.Lookup != Lookup.Query)
            return true;
        if (_siblingQuery?.Asker != _walk.Reached)
            _siblingQuery = (_walk.Reached, await HoldersAmongAsync(group.Siblings(size: 0)));
        return _siblingQuery!.Value.Holders.Contains(sibling);
    }

    private async Task<HashSet<int>> HoldersAmongAsync(int[] siblings)
    {
        var holds = await Task.WhenAll(
            siblings.Select(sibling => _proxy.Cluster.Cache(sibling).HoldsAsync(_request).AsTask())
        );
        return [.. siblings.Where((_, index) => holds[index])];
    }

    private List<Visit> ReturnVisits(long size)
    {
        var visits = new List<Visit>(_design.Tree.Levels.Length);
        _walk.SetSize(size);
        _walk.AddReturnVisits(visits);

        // A cache that has a stale copy renews it, whatever the placement says of new ones.
        foreach (var (cache, _) in _stale)
        {
            if (!visits.Exists(visit => visit.Cache == cache && visit.Step == Step.Store))
                visits.Add(new Visit(_walk.Request, cache, Step.Store));
        }

        return visits;
    }
}
