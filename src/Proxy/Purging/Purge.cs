using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Purging;

/// <summary>
/// Removes one URL with all its variants, or all URLs that start so. Later purges have higher numbers.
/// </summary>
internal sealed record Purge(CacheKey Key, bool IsPrefix, long Number)
{
    public bool Matches(CacheKey other) =>
        IsPrefix
            ? other.Host == Key.Host && other.Target.StartsWith(Key.Target, StringComparison.Ordinal)
            : other == Key;
}

/// <summary>
/// A purge is acknowledged only if no silo is <c>Unreached</c>. The properties are the fields of its JSON.
/// </summary>
internal sealed record PurgeResult(int Removed, int Silos, IReadOnlyList<string> Unreached);

/// <summary>Takes a purge to every cache of the cluster.</summary>
internal interface IPurger
{
    Task<PurgeResult> PurgeAsync(CacheKey key, bool isPrefix);
}
