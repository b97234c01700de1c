using System.Collections.Concurrent;

namespace HierCache.Proxy.Collapsing;

/// <summary>The fetches that requests on this silo lead, by edge and object. Thread-safe.</summary>
internal sealed class FetchTable(ProxyServices proxy)
{
    private readonly ConcurrentDictionary<ulong, Fetch> _fetches = [];
    private long _lastNumber;

    /// <param name="key">The edge and the object.</param>
    /// <param name="useless">A fetch that the caller has waited for in vain. A new one takes its place.</param>
    /// <param name="isLeader">
    /// If true, the caller must publish an outcome, and then close the fetch and leave it.
    /// </param>
    public Fetch JoinOrLead(ulong key, Fetch? useless, out bool isLeader)
    {
        while (true)
        {
            var current = _fetches.GetValueOrDefault(key);
            isLeader = current is null || current == useless || !TryJoin(current);
            if (!isLeader)
                return current!;

            var own = new Fetch(new FetchId(proxy.Cluster.Self, key, Interlocked.Increment(ref _lastNumber)));
            if (current is null ? _fetches.TryAdd(key, own) : _fetches.TryUpdate(key, own, current))
                return own;
        }
    }

    /// <summary>Waits for a fetch on behalf of another edge's leader.</summary>
    public ValueTask<FetchOutcome> JoinAsync(FetchId id)
    {
        var isOpen = _fetches.TryGetValue(id.Key, out var fetch) && fetch.Id == id && TryJoin(fetch);
        return isOpen ? fetch!.WaitAsync(acceptsStale: false) : new(FetchOutcome.Gone);
    }

    /// <summary>No later request joins it.</summary>
    public void Close(Fetch fetch) => _fetches.TryRemove(KeyValuePair.Create(fetch.Id.Key, fetch));

    private bool TryJoin(Fetch fetch) =>
        !fetch.IsBroken && fetch.Silence < proxy.Settings.StallTimeout && fetch.TryJoin();
}
