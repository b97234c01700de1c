namespace HierCache.Caching.Placement;

/// <summary>A cache that missed on the way up, and what the reply tells it on the way down.</summary>
internal record struct Hop(int Cache, bool Admits, PlacementNote Note)
{
    public bool Stores { get; set; }

    /// <summary>It has a stale copy, which it renews whatever the placement says of new ones.</summary>
    public bool Renews { get; init; }

    /// <summary>A value for the cache's <see cref="PlacementObserver"/>; 0 means none.</summary>
    public float Hint { get; set; }
}
