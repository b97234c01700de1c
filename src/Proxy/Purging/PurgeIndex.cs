using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Purging;

/// <summary>
/// Finds the latest purge that matches a key, in time that does not grow with their number. Not thread-safe.
/// </summary>
internal sealed class PurgeIndex
{
    private readonly Dictionary<CacheKey, long> _exact = [];

    // By host and target together. A key is looked up once for each length that some prefix has.
    private readonly Dictionary<string, long> _prefixes = [];
    private readonly Dictionary<int, int> _prefixesOfLength = [];

    public void Add(Purge purge, long number)
    {
        if (!purge.IsPrefix)
        {
            Raise(_exact, purge.Key, number);
            return;
        }

        var prefix = purge.Key.ToString();
        Raise(_prefixes, prefix, number);
        _prefixesOfLength[prefix.Length] = _prefixesOfLength.GetValueOrDefault(prefix.Length) + 1;
    }

    public void Remove(Purge purge, long number)
    {
        if (!purge.IsPrefix)
        {
            RemoveUnlessRaised(_exact, purge.Key, number);
            return;
        }

        var prefix = purge.Key.ToString();
        RemoveUnlessRaised(_prefixes, prefix, number);
        _prefixesOfLength[prefix.Length]--;
        if (_prefixesOfLength[prefix.Length] == 0)
            _prefixesOfLength.Remove(prefix.Length);
    }

    /// <summary>The purge's number, or 0.</summary>
    public long LatestMatch(CacheKey key)
    {
        var latest = _exact.GetValueOrDefault(key);
        if (_prefixes.Count == 0)
            return latest;

        var url = key.ToString();
        var prefixes = _prefixes.GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (var length in _prefixesOfLength.Keys)
        {
            if (length <= url.Length && prefixes.TryGetValue(url.AsSpan(0, length), out var number))
                latest = Math.Max(latest, number);
        }

        return latest;
    }

    private static void Raise<TKey>(Dictionary<TKey, long> numbers, TKey key, long number)
        where TKey : notnull => numbers[key] = Math.Max(number, numbers.GetValueOrDefault(key));

    private static void RemoveUnlessRaised<TKey>(Dictionary<TKey, long> numbers, TKey key, long number)
        where TKey : notnull
    {
        if (numbers.GetValueOrDefault(key) == number)
            numbers.Remove(key);
    }
}
