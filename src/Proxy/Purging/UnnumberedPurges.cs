using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Purging;

/// <summary>
/// The purges that a silo has applied before the journal could give them a number. No mark tells whether a response
/// predates one, so for a few seconds, or until it has its number, each stops every response that it matches. Not
/// thread-safe, except for <see cref="IsEmpty"/>.
/// </summary>
internal sealed class UnnumberedPurges(TimeProvider time)
{
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(5);

    private readonly LinkedList<(Purge Purge, long Received)> _oldestFirst = [];
    private readonly Dictionary<Purge, LinkedListNode<(Purge Purge, long Received)>> _nodes = [];
    private readonly PurgeIndex _index = new();

    public bool IsEmpty => _oldestFirst.Count == 0;

    public void Add(Purge purge)
    {
        RemoveExpired();
        Remove(purge);
        _nodes[purge] = _oldestFirst.AddLast((purge, time.GetTimestamp()));
        _index.Add(purge, number: 1);
    }

    public void Remove(Purge purge)
    {
        if (!_nodes.Remove(purge, out var node))
            return;
        _oldestFirst.Remove(node);
        _index.Remove(purge, number: 1);
    }

    public bool Matches(CacheKey key)
    {
        RemoveExpired();
        return _index.LatestMatch(key) != 0;
    }

    private void RemoveExpired()
    {
        while (_oldestFirst.First?.Value is { } oldest && time.GetElapsedTime(oldest.Received) > Duration)
            Remove(oldest.Purge);
    }
}
