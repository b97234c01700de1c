using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Purging;

/// <summary>
/// Finds the latest purge that matches a response, in time that does not grow with their number. Not thread-safe.
/// </summary>
internal sealed class PurgeIndex
{
    private readonly Dictionary<(PurgeKind Kind, string Host, string Value), long> _numbers = [];

    // A URL is looked up once for each length that some prefix has.
    private readonly Dictionary<int, int> _prefixesOfLength = [];

    /// <summary>Numbers must rise.</summary>
    public void Add(Purge purge, long number)
    {
        _numbers[(purge.Kind, purge.Host, purge.Value)] = number;
        if (purge.Kind == PurgeKind.Prefix)
            _prefixesOfLength[purge.Value.Length] = _prefixesOfLength.GetValueOrDefault(purge.Value.Length) + 1;
    }

    public void Remove(Purge purge, long number)
    {
        // An equal purge may have come since.
        if (NumberOf(purge.Kind, purge.Host, purge.Value) == number)
            _numbers.Remove((purge.Kind, purge.Host, purge.Value));
        if (purge.Kind != PurgeKind.Prefix)
            return;

        _prefixesOfLength[purge.Value.Length]--;
        if (_prefixesOfLength[purge.Value.Length] == 0)
            _prefixesOfLength.Remove(purge.Value.Length);
    }

    /// <summary>The purge's number, or 0.</summary>
    public long LatestMatch(ResponseHead head)
    {
        var (_, host, target) = head.Key;
        var latest = NumberOf(PurgeKind.Url, host, target);
        foreach (var length in _prefixesOfLength.Keys)
        {
            if (length <= target.Length)
                latest = Math.Max(latest, NumberOf(PurgeKind.Prefix, host, target[..length]));
        }

        foreach (var tag in head.Tags)
        {
            latest = Math.Max(latest, NumberOf(PurgeKind.Tag, host, tag));
            latest = Math.Max(latest, NumberOf(PurgeKind.Tag, Purge.AnyHost, tag));
        }

        return latest;
    }

    private long NumberOf(PurgeKind kind, string host, string value) => _numbers.GetValueOrDefault((kind, host, value));
}
