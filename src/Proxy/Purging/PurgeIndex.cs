using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Purging;

/// <summary>
/// Finds the latest purge that matches a response. If its key is its URL, the time does not grow with their number. Not
/// thread-safe.
/// </summary>
internal sealed class PurgeIndex
{
    private readonly Dictionary<(PurgeKind Kind, string Host, string Value), long> _numbers = [];

    private readonly LinkedList<(Purge Purge, long Number)> _oldestFirst = [];
    private readonly Dictionary<long, LinkedListNode<(Purge Purge, long Number)>> _nodes = [];

    // A URL is looked up once for each length that some prefix has.
    private readonly Dictionary<int, int> _prefixesOfLength = [];

    /// <summary>Numbers must rise.</summary>
    public void Add(Purge purge, long number)
    {
        _numbers[(purge.Kind, purge.Host, purge.Value)] = number;
        _nodes[number] = _oldestFirst.AddLast((purge, number));
        if (purge.Kind == PurgeKind.Prefix)
            _prefixesOfLength[purge.Value.Length] = _prefixesOfLength.GetValueOrDefault(purge.Value.Length) + 1;
    }

    public void Remove(Purge purge, long number)
    {
        if (_nodes.Remove(number, out var node))
            _oldestFirst.Remove(node);

        // An equal purge may have come since.
        if (NumberOf(purge.Kind, purge.Host, purge.Value) == number)
            _numbers.Remove((purge.Kind, purge.Host, purge.Value));
        if (purge.Kind != PurgeKind.Prefix)
            return;

        _prefixesOfLength[purge.Value.Length]--;
        if (_prefixesOfLength[purge.Value.Length] == 0)
            _prefixesOfLength.Remove(purge.Value.Length);
    }

    /// <summary>The purge's number, or 0 if there is none after this one.</summary>
    public long LatestMatch(PurgeSubject subject, long after = 0)
    {
        var latest = subject.UrlRule == UrlRule.AsAsked ? LookUp(subject) : Search(subject, after);
        return latest > after ? latest : 0;
    }

    // Many URLs give a route's key, so it cannot be looked up. But few purges are later than a response's mark.
    private long Search(PurgeSubject subject, long after)
    {
        for (var node = _oldestFirst.Last; node?.Value.Number > after; node = node.Previous)
        {
            if (node.Value.Purge.Matches(subject))
                return node.Value.Number;
        }

        return 0;
    }

    private long LookUp(PurgeSubject subject)
    {
        var (host, target, _, tags) = subject;
        var latest = NumberOf(PurgeKind.Url, host, target);
        foreach (var length in _prefixesOfLength.Keys)
        {
            if (length <= target.Length)
                latest = Math.Max(latest, NumberOf(PurgeKind.Prefix, host, target[..length]));
        }

        foreach (var tag in tags)
        {
            latest = Math.Max(latest, NumberOf(PurgeKind.Tag, host, tag));
            latest = Math.Max(latest, NumberOf(PurgeKind.Tag, Purge.AnyHost, tag));
        }

        return latest;
    }

    private long NumberOf(PurgeKind kind, string host, string value) => _numbers.GetValueOrDefault((kind, host, value));
}
