using HierCache.Caching.Topology;

namespace HierCache.Grains.Serving;

/// <summary>Where each cache of the tree lives, as one silo sees it. Null means here. Immutable.</summary>
internal sealed class CacheHomes
{
    private readonly Peer?[] _homes;
    private readonly IReadOnlyList<Peer> _others;
    private readonly List<Host> _hosts;

    /// <param name="tree">The caches.</param>
    /// <param name="others">The other silos that take caches.</param>
    /// <param name="self">This silo, unless it takes none.</param>
    public CacheHomes(CacheTree tree, IReadOnlyList<Peer> others, Host? self)
    {
        _hosts = HostsOf(others, self);
        var bySilo = others.ToDictionary(peer => peer.Silo);
        _homes =
            others.Count == 0
                ? new Peer?[tree.Caches.Length]
                : Array.ConvertAll(HomeAssignment.Of(tree, _hosts, self?.Silo), bySilo.GetValueOrDefault);
        _others = others;

        int[] localEdges = [.. tree.Levels[0].Ids.Where(IsHere)];
        Edges = localEdges.Length > 0 ? localEdges : [.. tree.Levels[0].Ids];
    }

    /// <summary>
    /// The edges among which a listener with no name spreads its clients: this silo's, or if it has none, all.
    /// </summary>
    public int[] Edges { get; }

    public Peer? HomeOf(int cache) => _homes[cache];

    public bool IsHere(int cache) => _homes[cache] is null;

    public bool AreAmong(IReadOnlyList<Peer> others, Host? self)
    {
        var hosts = HostsOf(others, self);
        return hosts.Count == _hosts.Count
            && hosts.Zip(_hosts).All(pair => pair.First.IsSameAs(pair.Second))
            && !others.Except(_others).Any();
    }

    private static List<Host> HostsOf(IReadOnlyList<Peer> others, Host? self)
    {
        var hosts = others.Select(peer => new Host(peer.Silo, peer.Info!.Pinned, peer.State!.Claims));
        return [.. hosts.Append(self).OfType<Host>().OrderBy(host => host.Silo)];
    }
}
