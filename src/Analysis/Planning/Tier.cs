using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// An item of a scenario's list of levels or caches. Each of its caches takes <c>Share</c> of the tier's memory.
/// </summary>
internal readonly record struct TierEntry(int Index, double Share);

/// <summary>
/// Caches that a plan sets alike: a level. Named caches keep their sizes relative to the others on their level.
/// </summary>
internal sealed record Tier(string Name, IReadOnlyList<CacheSpec> Caches, IReadOnlyList<TierEntry> Entries)
{
    /// <summary>For all of the tier's caches together, as is <see cref="MaxMemory"/>.</summary>
    public double MinMemory { get; init; }

    public double MaxMemory { get; init; } = double.PositiveInfinity;

    public static List<Tier> Of(Scenario scenario, CacheTree resolved)
    {
        var listKey = resolved.IsNamed ? "caches" : "levels";
        var items = new Value(scenario.Text.Root, "").Required(listKey).Items;
        static string NameOf(Value item) => item.Required("name").Text;

        // Where one item stands for every level, the whole tree is one tier.
        if (!resolved.IsNamed && items.Count < resolved.Levels.Length)
        {
            var entry = new TierEntry(0, 1.0 / resolved.Caches.Length);
            return [new Tier(NameOf(items[0]), resolved.Caches, [entry])];
        }

        var indexByName = items.Index().ToDictionary(item => NameOf(item.Item), item => item.Index);
        return [.. resolved.Levels.Select(level => OfLevel(level, resolved, indexByName))];
    }

    /// <summary>What the scenario gives it now; null if that is unlimited or in another unit.</summary>
    public double? PresentMemory(CapacityUnit unit) => TotalCapacity(Caches, unit);

    private static Tier OfLevel(Level level, CacheTree tree, Dictionary<string, int> indexByName)
    {
        var caches = tree.Caches[level.First..(level.First + level.Count)];
        var evenShare = 1.0 / level.Count;
        if (!tree.IsNamed)
            return new Tier(level.Name, caches, [new TierEntry(indexByName[level.Name], evenShare)]);

        var total = TotalCapacity(caches, caches[0].Settings.Capacity.Unit);
        double ShareOf(CacheSpec cache) => total > 0 ? cache.Settings.Capacity.Amount / total.Value : evenShare;
        var entries = caches.Select(cache => new TierEntry(indexByName[cache.Name], ShareOf(cache)));
        return new Tier(level.Name, caches, [.. entries]);
    }

    private static double? TotalCapacity(IReadOnlyList<CacheSpec> caches, CapacityUnit unit)
    {
        var capacities = caches.Select(cache => cache.Settings.Capacity);
        var canBeAdded = capacities.All(capacity => !capacity.IsUnlimited && capacity.Unit == unit);
        return canBeAdded ? capacities.Sum(capacity => (double)capacity.Amount) : null;
    }
}
