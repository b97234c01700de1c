using System.Runtime.InteropServices;
using HierCache.Caching.Storage;
using HierCache.Scenarios.Http;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Traces;

/// <summary>
/// Finds the <see cref="QueryCosts"/> in one pass. An unlimited cache misses once for each key, so a rule gains a hit
/// for every key that it merges with another. To bound its memory, it stops after <paramref name="maxKeys"/> keys.
/// </summary>
internal sealed class QueryCounter(int maxKeys = 2_000_000)
{
    private const string All = "*";
    private const int MaxRules = 1000;
    private const int MaxNamesInUrl = 32;
    private const int MaxReported = 10;

    private static readonly UrlRule Sorting = new(SortsQuery: true);

    private readonly KeyTable<long> _sizes = new();
    private readonly Dictionary<string, Merges> _ignoring = [];
    private readonly Merges _sorting = new(Sorting);
    private int _mergedKeys;
    private long _requests;

    public void Add(Access access, LoggedRequest? request)
    {
        if (_sizes.Count + _mergedKeys >= maxKeys)
            return;

        _requests++;
        if (access.Ttl.IsUncacheable || _sizes.Find(access.Key) >= 0)
            return;

        _sizes.Add(access.Key, access.Size);
        if (request is null)
            return;

        foreach (var merges in RulesFor(request.Target).Append(_sorting))
        {
            if (merges.Add(request, access.Size))
                _mergedKeys++;
        }
    }

    /// <summary>Null if no rule would gain anything.</summary>
    public QueryCosts? Summarize()
    {
        var costs = _ignoring.Select(rule => CostOf(rule.Key, rule.Value)).Where(cost => cost.Hits > 0).ToList();
        var telling = costs.Where(cost => !costs.Exists(narrower => GainsAsMuch(narrower, cost)));
        var ordered = telling.OrderByDescending(cost => cost.Hits).ThenBy(cost => cost.Name, StringComparer.Ordinal);
        var sortGain = CostOf("", _sorting).Gain;
        if (costs.Count == 0 && sortGain is not > 0)
            return null;
        return new QueryCosts(_requests, sortGain, [.. ordered.Take(MaxReported)]);
    }

    // A family says nothing new if one of its members gains as much.
    private static bool GainsAsMuch(ParameterCost narrower, ParameterCost family) =>
        narrower != family && narrower.Hits >= family.Hits && new Wildcard(family.Name).Matches(narrower.Name);

    // Parameters such as utm_source and utm_campaign change together, so ignoring one alone may gain nothing.
    private static string[] PatternsFor(string name)
    {
        var underscore = name.IndexOf('_');
        return underscore > 0 ? [name, name[..(underscore + 1)] + All] : [name];
    }

    private IEnumerable<Merges> RulesFor(string target)
    {
        var names = UrlRule.ParameterNames(target).Where(name => name != "" && !name.AsSpan().ContainsAny('*', '&'));
        foreach (var pattern in names.Take(MaxNamesInUrl).SelectMany(PatternsFor).Prepend(All).Distinct())
        {
            if (_ignoring.Count < MaxRules && !_ignoring.ContainsKey(pattern))
                _ignoring[pattern] = new Merges(new UrlRule(pattern));
            if (_ignoring.TryGetValue(pattern, out var merges))
                yield return merges;
        }
    }

    private ParameterCost CostOf(string name, Merges merges)
    {
        var hits = 0L;
        var otherSize = 0L;
        foreach (var (key, group) in merges.Groups)
        {
            hits += group.Urls - 1;
            otherSize += group.OtherSize;

            // The URL that is left may have been asked for too.
            var slot = _sizes.Find(key);
            if (slot < 0)
                continue;
            hits++;
            if (_sizes[slot] != group.Size)
                otherSize++;
        }

        return new ParameterCost(name, hits, (double)hits / _requests, (double)otherSize / hits);
    }

    /// <summary>The URLs that become one key, the size of the first, and how many have another.</summary>
    private record struct Group(int Urls, long Size, int OtherSize);

    /// <summary>The URLs that one rule changes, by the keys that it makes of them.</summary>
    private sealed class Merges(UrlRule rule)
    {
        public Dictionary<ulong, Group> Groups { get; } = [];

        /// <summary>Returns whether the key is new.</summary>
        public bool Add(LoggedRequest request, long size)
        {
            var target = rule.TargetOf(request.Target);
            if (target == request.Target)
                return false;

            var key = ObjectKey.OfUrl(request.Host, target);
            ref var group = ref CollectionsMarshal.GetValueRefOrAddDefault(Groups, key, out var isKnown);
            if (!isKnown)
                group.Size = size;
            group.Urls++;
            if (size != group.Size)
                group.OtherSize++;
            return !isKnown;
        }
    }
}
