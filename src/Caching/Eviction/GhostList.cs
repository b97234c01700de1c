using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>The keys of evicted copies, oldest first, with the weight that they had.</summary>
internal sealed class GhostList
{
    private readonly RecentKeys<long> _keys = new();

    public long Weight { get; private set; }

    public int Count => _keys.Count;

    public void Prefetch(ulong key) => _keys.Prefetch(key);

    /// <summary>The key must not be here.</summary>
    public void Add(ulong key, long weight)
    {
        _keys.Add(key, weight);
        Weight += weight;
    }

    public bool Forget(ulong key)
    {
        var known = _keys.Forget(key, out var weight);
        Weight -= weight;
        return known;
    }

    public void TrimTo(long weight)
    {
        while (Weight > weight && _keys.Count > 0)
            Weight -= _keys.ForgetOldest();
    }
}
