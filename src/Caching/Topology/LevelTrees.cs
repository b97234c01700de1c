namespace HierCache.Caching.Topology;

internal sealed record LevelSpec(string Name, CacheSettings Settings);

/// <summary>Builds trees whose caches are alike within a level. Levels are given edge first.</summary>
internal static class LevelTrees
{
    /// <summary>Child i of n has parent floor(i * m / n) of the m above.</summary>
    public static CacheTree Regular(IReadOnlyList<LevelSpec> levels, IReadOnlyList<int> counts) =>
        Build(levels, counts, (level, child) => (int)((long)child * counts[level + 1] / counts[level]));

    /// <summary>
    /// The trees of Li et al., "Cache Placement Optimization in Hierarchical Networks": one root, and from 1 to
    /// <paramref name="maxChildren"/> children under every cache above the edge.
    /// </summary>
    public static CacheTree Random(IReadOnlyList<LevelSpec> levels, int maxChildren, ulong seed)
    {
        var random = new SplitMix(seed, RandomPurpose.Topology);

        // For each level, the index of each cache's parent in the level above.
        var parents = new List<int>[levels.Count];
        parents[^1] = [CacheSpec.Origin];
        var total = 1;
        for (var level = levels.Count - 2; level >= 0; level--)
        {
            parents[level] = [];
            for (var parent = 0; parent < parents[level + 1].Count; parent++)
            {
                var children = 1 + random.NextBelow(maxChildren);
                total += children;
                if (total > CacheTree.MaxCaches)
                {
                    var message = $"the random tree has more than {CacheTree.MaxCaches:N0} caches, the limit";
                    throw new BadInputException(message);
                }

                parents[level].AddRange(Enumerable.Repeat(parent, children));
            }
        }

        var counts = Array.ConvertAll(parents, level => level.Count);
        return Build(levels, counts, (level, child) => parents[level][child]);
    }

    private static CacheTree Build(
        IReadOnlyList<LevelSpec> specs,
        IReadOnlyList<int> counts,
        Func<int, int, int> parentOf
    )
    {
        var caches = new List<CacheSpec>();
        var levels = new List<Level>();
        foreach (var (level, spec) in specs.Index())
        {
            levels.Add(new Level(spec.Name, caches.Count, counts[level]));
            var firstAbove = caches.Count + counts[level];
            for (var index = 0; index < counts[level]; index++)
            {
                var parent = level == specs.Count - 1 ? CacheSpec.Origin : firstAbove + parentOf(level, index);
                caches.Add(new CacheSpec(caches.Count, $"{spec.Name}-{index}", level, parent, spec.Settings));
            }
        }

        return new CacheTree([.. caches], [.. levels]);
    }
}
