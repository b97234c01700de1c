using HierCache.Caching.Topology;

namespace HierCache.Grains.Serving;

/// <summary>Where each cache of the tree lives, as one silo sees it. Null means here. Immutable.</summary>
internal sealed class CacheHomes
{
    private readonly Peer?[] _homes;

    /// <param name="tree">The caches.</param>
    /// <param name="hosts">The other silos that take caches.</param>
    /// <param name="self">This silo, unless it takes none.</param>
    /// <param name="pinned">The edges that this silo's listeners name.</param>
    public CacheHomes(CacheTree tree, IReadOnlyList<Peer> hosts, SiloAddress? self, int[] pinned)
    {
        Hosts = hosts;
        Self = self;
        var bySilo = hosts.ToDictionary(peer => peer.Silo);
        var pinnedBySilo = hosts.ToDictionary(peer => peer.Silo, peer => peer.Info!.Pinned);
        if (self is not null)
            pinnedBySilo[self] = pinned;

        _homes =
            hosts.Count == 0
                ? new Peer?[tree.Caches.Length]
                : Array.ConvertAll(HomeAssignment.Of(tree, pinnedBySilo, self), bySilo.GetValueOrDefault);
        int[] localEdges = [.. tree.Levels[0].Ids.Where(IsHere)];
        Edges = localEdges.Length > 0 ? localEdges : [.. tree.Levels[0].Ids];
    }

    public IReadOnlyList<Peer> Hosts { get; }

    public SiloAddress? Self { get; }

    /// <summary>
    /// The edges among which a listener with no name spreads its clients: this silo's, or if it has none, all.
    /// </summary>
    public int[] Edges { get; }

    public Peer? HomeOf(int cache) => _homes[cache];

    public bool IsHere(int cache) => _homes[cache] is null;

    public bool AreAmong(IReadOnlyList<Peer> hosts, SiloAddress? self) =>
        Equals(self, Self) && hosts.Count == Hosts.Count && !hosts.Except(Hosts).Any();
}
