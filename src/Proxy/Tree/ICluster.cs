using HierCache.Proxy.Collapsing;

namespace HierCache.Proxy.Tree;

/// <summary>The silos that serve one tree, as one of them sees them.</summary>
internal interface ICluster
{
    /// <summary>This silo's name.</summary>
    string Self { get; }

    /// <summary>The edges among which a listener with no name spreads its clients.</summary>
    int[] Edges { get; }

    /// <summary>Null unless this silo has the cache, as its home or to hand it over.</summary>
    LocalCache? LocalCache(int id);

    /// <summary>The cache itself if it is on this silo, and otherwise a way to call it.</summary>
    ICacheNode Cache(int id);

    /// <summary>Waits for the final outcome of a fetch on any silo.</summary>
    ValueTask<FetchOutcome> JoinAsync(FetchId fetch);
}
