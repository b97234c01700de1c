using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>An item of a scenario's list of levels or caches. Each of its caches takes <c>Part</c> of the tier's memory.</summary>
internal readonly record struct TierEntry(int Index, double Part);

/// <summary>Caches that a plan sets alike: a level. Named caches keep their sizes relative to the others on their level.</summary>
internal sealed record Tier(string Name, IReadOnlyList<CacheSpec> Caches, IReadOnlyList<TierEntry> Entries)
{
    /// <summary>The bounds on the memory of the whole tier.</summary>
    public (double Least, double Most) Bounds { get; init; } = (0, double.PositiveInfinity);

    public static List<Tier> Of(Scenario scenario, CacheTree resolved)
    {
        var items = new Value(scenario.Text.Root, "").Required(resolved.IsNamed ? "caches" : "levels").Items;
        if (!resolved.IsNamed && items.Count < resolved.Levels.Length)
            return
            [
                new Tier(
                    items[0].Required("name").Text,
                    resolved.Caches,
                    [new TierEntry(0, 1.0 / resolved.Caches.Length)]
                ),
            ];

        var indexes = items.Index().ToDictionary(item => item.Item.Required("name").Text, item => item.Index);
        return
        [
            .. resolved.Levels.Select(level =>
            {
                var caches = resolved.Caches[level.First..(level.First + level.Count)];
                var total = new Tier(level.Name, caches, []).Memory(caches[0].Settings.Capacity.Unit);
                return new Tier(
                    level.Name,
                    caches,
                    resolved.IsNamed
                        ?
                        [
                            .. caches.Select(cache => new TierEntry(
                                indexes[cache.Name],
                                total > 0 ? cache.Settings.Capacity.Amount / total.Value : 1.0 / level.Count
                            )),
                        ]
                        : [new TierEntry(indexes[level.Name], 1.0 / level.Count)]
                );
            }),
        ];
    }

    /// <summary>What the scenario gives it now; null if that is unlimited or in another unit.</summary>
    public double? Memory(CapacityUnit unit) =>
        Caches.All(cache => cache.Settings.Capacity is { IsUnlimited: false } capacity && capacity.Unit == unit)
            ? Caches.Sum(cache => (double)cache.Settings.Capacity.Amount)
            : null;
}
