using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// An item of a scenario's list of levels or caches. Each of its caches takes <c>Share</c> of the tier's capacity.
/// </summary>
internal readonly record struct TierEntry(int Index, double Share);

/// <summary>
/// Caches that a plan sets alike: a level. Named caches keep their sizes relative to the others on their level.
/// </summary>
internal sealed record Tier(string Name, IReadOnlyList<CacheSpec> Caches, IReadOnlyList<TierEntry> Entries)
{
    /// <summary>For all of the tier's caches together, as is <see cref="MaxCapacity"/>.</summary>
    public double MinCapacity { get; init; }

    public double MaxCapacity { get; init; } = double.PositiveInfinity;

    public bool IsBounded => MinCapacity > 0 || double.IsFinite(MaxCapacity);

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
    public double? PresentCapacity(CapacityUnit unit) => TotalCapacity(Caches, unit);

    /// <summary>Those of its caches that are on a medium, or null if none is. Only named caches can differ.</summary>
    public Tier? On(Medium medium)
    {
        bool IsOn(CacheSpec cache) => cache.Settings.Storage == medium;
        if (Caches.All(IsOn))
            return this;

        var kept = Caches.Zip(Entries).Where(pair => IsOn(pair.First)).ToList();
        if (kept.Count == 0)
            return null;
        return OfNamed(Name, [.. kept.Select(pair => pair.First)], kept.Select(pair => pair.Second.Index));
    }

    private static Tier OfLevel(Level level, CacheTree tree, Dictionary<string, int> indexByName)
    {
        var caches = tree.Caches[level.First..(level.First + level.Count)];
        if (tree.IsNamed)
            return OfNamed(level.Name, caches, caches.Select(cache => indexByName[cache.Name]));
        return new Tier(level.Name, caches, [new TierEntry(indexByName[level.Name], 1.0 / level.Count)]);
    }

    private static Tier OfNamed(string name, CacheSpec[] caches, IEnumerable<int> indexes)
    {
        var evenShare = 1.0 / caches.Length;
        var total = TotalCapacity(caches, caches[0].Settings.Capacity.Unit);
        double ShareOf(CacheSpec cache) => total > 0 ? cache.Settings.Capacity.Amount / total.Value : evenShare;
        var entries = caches.Zip(indexes, (cache, index) => new TierEntry(index, ShareOf(cache)));
        return new Tier(name, caches, [.. entries]);
    }

    private static double? TotalCapacity(IReadOnlyList<CacheSpec> caches, CapacityUnit unit)
    {
        var capacities = caches.Select(cache => cache.Settings.Capacity);
        var canBeAdded = capacities.All(capacity => !capacity.IsUnlimited && capacity.Unit == unit);
        return canBeAdded ? capacities.Sum(capacity => (double)capacity.Amount) : null;
    }
}
