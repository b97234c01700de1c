using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>The purges in a log of <c>serve</c> so far. The number that match a response is its version.</summary>
internal sealed class PurgeCounts
{
    private const string AnyHost = "*";

    // Each silo logs a purge within seconds of the others.
    private const int MaxNumbersKept = 10_000;

    private readonly HashSet<long> _numbers = [];
    private readonly Dictionary<ulong, Tally> _ofUrls = [];
    private readonly Dictionary<(string Host, string Prefix), Tally> _ofPrefixes = [];
    private readonly Dictionary<(string Host, string Tag), Tally> _ofTags = [];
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
                Count(_ofPrefixes, (line.Host, line.Url), line.Purge);
                _prefixLengths.Add(line.Url.Length);
                break;
            case "tag":
                Count(_ofTags, (line.Host, line.Url), line.Purge);
                break;
            default:
                Count(_ofUrls, urlKey, line.Purge);
                break;
        }
    }

    /// <summary>Gives the line's <see cref="Ttl"/> its version.</summary>
    public Ttl Stamp(Ttl ttl, AccessLine line, ulong urlKey)
    {
        var tally = _ofUrls.GetValueOrDefault(urlKey);
        foreach (var length in _prefixLengths)
        {
            if (length <= line.Url.Length)
                tally += _ofPrefixes.GetValueOrDefault((line.Host, line.Url[..length]));
        }

        foreach (var tag in line.Tags ?? [])
            tally += _ofTags.GetValueOrDefault((line.Host, tag)) + _ofTags.GetValueOrDefault((AnyHost, tag));
        return ttl.AfterPurges(tally.Count, tally.Latest?.Soft == true);
    }

    private static void Count<TKey>(Dictionary<TKey, Tally> tallies, TKey key, AccessPurge purge)
        where TKey : notnull => tallies[key] = tallies.GetValueOrDefault(key) + new Tally(Count: 1, purge);

    private readonly record struct Tally(long Count, AccessPurge? Latest)
    {
        public static Tally operator +(Tally first, Tally second)
        {
            var latest = first.Latest is null || second.Latest?.Number > first.Latest.Number ? second : first;
            return new Tally(first.Count + second.Count, latest.Latest);
        }
    }
}
