namespace HierCache.Workloads;

/// <summary>What the cache that wrote a log did with a request.</summary>
internal enum LoggedResult : byte
{
    Unknown,

    /// <summary>It did not ask the origin.</summary>
    Hit,

    /// <summary>It had a stale copy, which it revalidated or replaced.</summary>
    Expired,

    /// <summary>It asked the origin for any other reason.</summary>
    Miss,
}
