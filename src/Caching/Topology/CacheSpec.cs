namespace HierCache.Caching.Topology;

/// <summary>One cache's place in the tree. Its id is its index in <see cref="CacheTree.Caches"/>.</summary>
internal sealed record CacheSpec(int Id, string Name, int Level, int Parent, CacheSettings Settings)
{
    /// <summary>The parent of a cache at the top.</summary>
    public const int Origin = -1;

    /// <summary>Siblings that the scenario listed, nearest first. Null on a regular level.</summary>
    public int[]? NamedSiblings { get; init; }
}
