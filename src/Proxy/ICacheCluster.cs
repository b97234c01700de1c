using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Storage;

namespace HierCache.Proxy;

/// <summary>The tree's caches, wherever they live.</summary>
internal interface ICacheCluster
{
    /// <summary>The edges among which a listener with no name spreads its clients.</summary>
    int[] Edges { get; }

    /// <summary>Null if the cache is not on this silo, or may have missed a purge.</summary>
    HttpCache? Local(int cache, double now);

    bool WasUnshared(Resource resource);

    /// <summary>Walks the tree from an edge.</summary>
    Task<Reply> GetAsync(int edge, CacheRequest ask, bool onlyIfCached);
}
