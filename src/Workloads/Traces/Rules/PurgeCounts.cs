namespace HierCache.Workloads.Traces.Rules;

/// <summary>The purges in a log of <c>serve</c> so far. The number that match a response is its version.</summary>
internal sealed class PurgeCounts
{
    private const string AnyHost = "*";

    // Each silo logs a purge within seconds of the others.
    private const int MaxNumbersKept = 10_000;

    private readonly HashSet<long> _numbers = [];
    private readonly Dictionary<ulong, long> _ofUrls = [];
    private readonly Dictionary<(string Host, string Prefix), long> _ofPrefixes = [];
    private readonly Dictionary<(string Host, string Tag), long> _ofTags = [];
    private readonly HashSet<int> _prefixLengths = [];

    public void Add(AccessLine line, ulong urlKey)
    {
        if (_numbers.Count == MaxNumbersKept)
            _numbers.Clear();
        if (!_numbers.Add(line.Purge!.Number))
            return;

        switch (line.Purge.Kind)
        {
            case "prefix":
                Increment(_ofPrefixes, (line.Host, line.Url));
                _prefixLengths.Add(line.Url.Length);
                break;
            case "tag":
                Increment(_ofTags, (line.Host, line.Url));
                break;
            default:
                Increment(_ofUrls, urlKey);
                break;
        }
    }

    public long CountFor(AccessLine line, ulong urlKey)
    {
        var count = _ofUrls.GetValueOrDefault(urlKey);
        foreach (var length in _prefixLengths)
        {
            if (length <= line.Url.Length)
                count += _ofPrefixes.GetValueOrDefault((line.Host, line.Url[..length]));
        }

        foreach (var tag in line.Tags ?? [])
            count += _ofTags.GetValueOrDefault((line.Host, tag)) + _ofTags.GetValueOrDefault((AnyHost, tag));
        return count;
    }

    private static void Increment<TKey>(Dictionary<TKey, long> counts, TKey key)
        where TKey : notnull => counts[key] = counts.GetValueOrDefault(key) + 1;
}
