namespace HierCache.Caching;

/// <summary>What it means when a request has another size than the copy.</summary>
internal enum SizeChange
{
    /// <summary>Nothing: it is a hit, and the copy keeps its size.</summary>
    Keep,

    /// <summary>A new version, and so a miss.</summary>
    Refetch,

    /// <summary>A larger request is a miss, and the copy grows. A smaller one is a hit.</summary>
    Grow,
}
