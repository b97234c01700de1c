using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// The values that are worth trying for each key. <c>sizeThresholds</c> are the limits to try for admission; there are
/// none if all objects have one size.
/// </summary>
internal sealed class ParameterChoices(
    CacheTree tree,
    Constraints constraints,
    IReadOnlyList<long> sizeThresholds,
    bool boundsWrites
)
{
    // Past this, queries and digests cost more in messages than the objectives charge for.
    private const int MaxUnhashedGroup = 64;

    private static readonly int[] StricterRequests = [3, 4, 6, 8, 12, 16, 32];

    public List<Parameter> For(IReadOnlyList<Tier> tiers)
    {
        var parameters = new List<Parameter>();
        foreach (var (index, tier) in tiers.Index())
        {
            parameters.Add(ParameterOf(tier, index, Parameter.Policy, PolicyValues()));
            parameters.Add(ParameterOf(tier, index, Parameter.Cooperation, CooperationValues(tier)));
            parameters.Add(ParameterOf(tier, index, Parameter.Admit, AdmitValues(tier, isEdge: index == 0)));
        }

        parameters.Add(ParameterOf(tier: null, tierIndex: null, Parameter.Placement, Placements.ByName.Keys));
        return parameters;
    }

    /// <summary>A pin replaces the values with its own, or with none if it keeps what the scenario says.</summary>
    private Parameter ParameterOf(Tier? tier, int? tierIndex, string key, IEnumerable<string> values)
    {
        if (constraints.TryGetPin(tier, key, out var pinned))
            return new Parameter(key, tierIndex, pinned is null ? [] : [pinned], IsPinned: true);

        var isPartlyPinned = constraints.IsPinned(tier, $"{key}.lookup") || constraints.IsPinned(tier, $"{key}.group");
        return new Parameter(key, tierIndex, [.. values], isPartlyPinned);
    }

    private List<string> PolicyValues()
    {
        var values = Policies.ByName.Keys.Except(["belady", "random", "fifo"]).ToList();
        if (Network.Of(tree) is not null)
            values.Add("{ name: gdsf, cost: latency }");
        return values;
    }

    private List<string> AdmitValues(Tier tier, bool isEdge)
    {
        var sizes = sizeThresholds.Select(size => Units.FormatExact(Capacity.Bytes(size))).ToList();
        List<string> values = [Parameter.None, "{ requests: 2 }"];
        values.AddRange(sizes.Select(size => $"{{ maxSize: {size} }}"));
        if (!isEdge)
            values.AddRange(sizes.Take(3).Select(size => $"{{ minSize: {size} }}"));

        // Stricter rules seldom gain hits, but they spare a disk.
        if (boundsWrites && tier.On(Medium.Disk) is not null)
        {
            values.AddRange(StricterRequests.Select(requests => $"{{ requests: {requests} }}"));
            values.AddRange(sizes.Select(size => $"{{ requests: 2, maxSize: {size} }}"));
        }

        return values;
    }

    private List<string> CooperationValues(Tier tier)
    {
        var present = tier.Caches[0].Settings.Cooperation;
        var lookups = Lookups(tier, present);

        // Named caches list their own siblings, so only the lookup can change.
        if (tree.IsNamed)
            return present is null ? [] : [.. lookups.Select(lookup => $"{{ lookup: {Units.NameOf(lookup)} }}")];

        var groups = GroupSizes(tier, present);
        var isGroupPinned = constraints.IsPinned(tier, "cooperation.group");
        var values = new List<string>();
        foreach (var lookup in lookups)
        {
            var allowsAnyGroup = lookup == Lookup.Hash || isGroupPinned;
            var allowed = groups.Where(group => allowsAnyGroup || group <= MaxUnhashedGroup);
            values.AddRange(allowed.Select(group => CooperationValue(lookup, group)));
        }

        return [.. values.Distinct()];
    }

    private static string CooperationValue(Lookup lookup, int group) =>
        group == 1 ? Parameter.None : $"{{ lookup: {Units.NameOf(lookup)}, group: {group} }}";

    private List<Lookup> Lookups(Tier tier, CooperationSettings? present)
    {
        if (!constraints.TryGetPin(tier, "cooperation.lookup", out var pinned))
            return [Lookup.Hash, Lookup.Digest, Lookup.Query];
        if (pinned is null)
            return [present?.Lookup ?? Lookup.Query];
        return [Value.OfOption("--pin", pinned).Choice<Lookup>()];
    }

    /// <summary>The widest first.</summary>
    private List<int> GroupSizes(Tier tier, CooperationSettings? present)
    {
        var levels = tree.Levels.Where(level => tier.Caches.Any(cache => cache.Id == level.First));
        var maxGroup = levels.Min(level => level.Count);
        if (constraints.TryGetPin(tier, "cooperation.group", out var pinned))
        {
            var presentGroup = present?.Bands[0].Group ?? 1;
            return [pinned is null ? presentGroup : Value.OfOption("--pin", pinned).Count(1, maxGroup)];
        }

        int[] groups = [maxGroup, 64, 16, 4, 2, 1];
        return [.. groups.Where(group => group <= maxGroup)];
    }
}
