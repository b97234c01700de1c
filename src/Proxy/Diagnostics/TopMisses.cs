using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Diagnostics;

/// <summary>Counts one silo's origin fetches by URL, for the live page. Thread-safe.</summary>
internal sealed class TopMisses
{
    private const int MaxUrls = 1000;

    private readonly Lock _gate = new();
    private Dictionary<string, int> _counts = [];

    public void Count(CacheKey key)
    {
        var url = key.WithoutQuery();
        lock (_gate)
        {
            if (_counts.TryGetValue(url, out var count) || _counts.Count < MaxUrls)
                _counts[url] = count + 1;
        }
    }

    /// <summary>The counts since the last call.</summary>
    public Dictionary<string, int> Take()
    {
        lock (_gate)
        {
            var taken = _counts;
            _counts = [];
            return taken;
        }
    }
}
