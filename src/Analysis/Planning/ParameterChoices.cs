using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>The values that are worth trying for each key. <c>sizes</c> are the thresholds to try; none if sizes do not differ.</summary>
internal sealed class ParameterChoices(CacheTree tree, Constraints constraints, IReadOnlyList<long> sizes)
{
    public const string Cooperation = "cooperation";
    public const string Policy = "policy";

    // Past this, lookups cost more in messages than the objectives charge for.
    private const int LargestAskedGroup = 64;

    public List<Parameter> For(IReadOnlyList<Tier> tiers) =>
        [
            .. tiers.SelectMany(
                (tier, index) =>
                    (Parameter[])
                        [
                            Unless(tier, index, Policy, PolicyValues()),
                            Unless(tier, index, Cooperation, CooperationValues(tier)),
                            Unless(tier, index, "admit", AdmitValues(isEdge: index == 0)),
                        ]
            ),
            Unless(null, null, "placement", Placements.ByName.Keys),
        ];

    private static string Written(long size) => Units.Write(Caching.Storage.Capacity.Bytes(size));

    private Parameter Unless(Tier? tier, int? index, string key, IEnumerable<string> values) =>
        constraints.Pins(tier, key, out var pinned)
            ? new Parameter(key, index, pinned is null ? [] : [pinned], IsPinned: true)
            : new Parameter(
                key,
                index,
                [.. values],
                IsPinned: constraints.Pins(tier, $"{key}.lookup", out _)
                    || constraints.Pins(tier, $"{key}.group", out _)
            );

    private IEnumerable<string> PolicyValues() =>
        [
            .. Policies.ByName.Keys.Except(["belady", "random", "fifo"]),
            .. Network.Of(tree) is null ? [] : (string[])["{ name: gdsf, cost: latency }"],
        ];

    private IEnumerable<string> AdmitValues(bool isEdge) =>
        [
            Parameter.None,
            "{ requests: 2 }",
            .. sizes.Select(size => $"{{ maxSize: {Written(size)} }}"),
            .. sizes.Take(isEdge ? 0 : 3).Select(size => $"{{ minSize: {Written(size)} }}"),
        ];

    private List<string> CooperationValues(Tier tier)
    {
        var present = tier.Caches[0].Settings.Cooperation;
        var pinsLookup = constraints.Pins(tier, "cooperation.lookup", out var lookup);
        var pinsGroup = constraints.Pins(tier, "cooperation.group", out var group);
        List<Lookup> lookups = !pinsLookup
            ? [Lookup.Hash, Lookup.Digest, Lookup.Query]
            : [lookup is null ? present?.Lookup ?? Lookup.Query : Value.OfOption("--pin", lookup).Choice<Lookup>()];

        // The user chose who is whose sibling.
        if (tree.IsNamed)
            return present is null ? [] : [.. lookups.Select(way => $"{{ lookup: {Units.NameOf(way)} }}")];

        var most = tree
            .Levels.Where(level => tier.Caches.Any(cache => cache.Id == level.First))
            .Min(level => level.Count);
        List<int> groups = pinsGroup
            ? [group is null ? present?.Bands[0].Group ?? 1 : Value.OfOption("--pin", group).Count(1, most)]
            : [.. new[] { most, 64, 16, 4, 2, 1 }.Where(size => size <= most)];
        return
        [
            .. (
                from way in lookups
                from size in groups
                where way == Lookup.Hash || size <= LargestAskedGroup || pinsGroup
                select size == 1 ? Parameter.None : $"{{ lookup: {Units.NameOf(way)}, group: {size} }}"
            ).Distinct(),
        ];
    }
}
