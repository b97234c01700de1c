using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Purging;

/// <summary>
/// The purges that a silo has applied before the journal could give them a number. No mark tells whether a response
/// predates one, so for a few seconds, or until it has its number, each stops every response that it matches. Not
/// thread-safe, except for <see cref="IsEmpty"/>.
/// </summary>
internal sealed class UnnumberedPurges(TimeProvider time)
{
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(5);

    private readonly LinkedList<Entry> _oldestFirst = [];
    private readonly Dictionary<Purge, LinkedListNode<Entry>> _nodes = [];
    private readonly PurgeIndex _index = new();
    private long _count;

    public bool IsEmpty => _oldestFirst.Count == 0;

    public void Add(Purge purge)
    {
        RemoveExpired();
        Remove(purge);
        _count++;
        _nodes[purge] = _oldestFirst.AddLast(new Entry(purge, _count, time.GetTimestamp()));
        _index.Add(purge, _count);
    }

    public void Remove(Purge purge)
    {
        if (!_nodes.Remove(purge, out var node))
            return;
        _oldestFirst.Remove(node);
        _index.Remove(purge, node.Value.Order);
    }

    public bool Matches(ResponseHead head)
    {
        RemoveExpired();
        return _index.LatestMatch(head.Subject) != 0;
    }

    private void RemoveExpired()
    {
        while (_oldestFirst.First?.Value is { } oldest && time.GetElapsedTime(oldest.Received) > Duration)
            Remove(oldest.Purge);
    }

    private sealed record Entry(Purge Purge, long Order, long Received);
}
