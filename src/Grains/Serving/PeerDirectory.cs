using System.Collections.Concurrent;
using HierCache.Caching.Topology;
using HierCache.Grains.Spreading;
using HierCache.Proxy.Purging;

namespace HierCache.Grains.Serving;

/// <summary>
/// The silos that serve this tree, and on which of them each cache lives. Orleans takes ten seconds to agree that a silo
/// is dead, and clients cannot wait for that. So every silo is asked several times a second, and one that is slow to
/// answer is passed over until it answers again.
/// </summary>
internal sealed class PeerDirectory(
    IGrainFactory grains,
    ISiloStatusOracle membership,
    PurgeLog purges,
    CacheTree tree,
    HostInfo own
)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1.5);

    private readonly ConcurrentDictionary<SiloAddress, Peer> _peers = [];
    private Dictionary<SiloAddress, int[]> _serving = [];

    public SiloAddress Self { get; } = membership.SiloAddress;

    /// <summary>By cache id.</summary>
    public SiloAddress[] Homes { get; private set; } = [.. tree.Caches.Select(_ => membership.SiloAddress)];

    /// <summary>The edges among which a listener with no name spreads its clients: this silo's, or if it has none, all.</summary>
    public int[] Edges { get; private set; } = [.. tree.Levels[0].Ids];

    public IEnumerable<SiloAddress> Serving => _serving.Keys;

    public IEdgeHostGrain HostOn(SiloAddress silo) => grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo));

    public IHttpCacheGrain CacheOn(SiloAddress silo, int cache) =>
        grains.GetGrain<IHttpCacheGrain>(PinnedKey.Of(silo, $"{cache}/{tree.Caches[cache].Name}"));

    /// <summary>The default if the silo is lost before it answers, or is being passed over.</summary>
    public async Task<T?> TryCallAsync<T>(SiloAddress silo, Func<Task<T>> call)
    {
        var lost = silo.Equals(Self) ? CancellationToken.None : _peers.GetOrAdd(silo, _ => new Peer()).Lost.Token;
        try
        {
            return lost.IsCancellationRequested ? default : await call().WaitAsync(lost);
        }
        catch (Exception error) when (error is OrleansException or TimeoutException or OperationCanceledException)
        {
            return default;
        }
    }

    /// <summary>Starts a round of questions, and returns the round, which need not be waited for.</summary>
    public Task AskAround()
    {
        var active = membership.GetActiveSilos().Where(silo => !silo.Equals(Self)).ToList();
        foreach (var gone in _peers.Keys.Except(active))
        {
            if (_peers.TryRemove(gone, out var peer))
                _ = peer.Lost.CancelAsync();
        }

        return Task.WhenAll(
            active.Select(silo =>
                _peers.GetOrAdd(silo, _ => new Peer()) is { Asking.IsCompleted: true } idle
                    ? idle.Asking = AskAsync(silo, idle)
                    : Task.CompletedTask
            )
        );
    }

    /// <summary>Returns whether the silos changed.</summary>
    public bool Rehome()
    {
        var serving = _peers
            .Where(peer => peer.Value.Facts?.Tree == own.Tree)
            .ToDictionary(peer => peer.Key, peer => peer.Value.Facts!.Pinned);
        serving[Self] = own.Pinned;
        if (serving.Count == _serving.Count && serving.Keys.All(_serving.ContainsKey))
            return false;

        var homes = HomeAssignment.Of(tree, serving, Self);
        var local = tree.Levels[0].Ids.Where(edge => homes[edge].Equals(Self)).ToArray();
        _serving = serving;
        Homes = homes;
        Edges = local.Length > 0 ? local : [.. tree.Levels[0].Ids];
        return true;
    }

    private async Task AskAsync(SiloAddress silo, Peer peer)
    {
        try
        {
            peer.Facts = await HostOn(silo).Describe().WaitAsync(Patience);
            purges.CatchUp(peer.Facts.LatestPurge);
            if (peer.Lost.IsCancellationRequested)
                peer.Lost = new CancellationTokenSource();
        }
        catch (Exception error) when (error is OrleansException or TimeoutException or OperationCanceledException)
        {
            await peer.Lost.CancelAsync();
        }
    }

    private sealed class Peer
    {
        public CancellationTokenSource Lost { get; set; } = new();

        public HostInfo? Facts { get; set; }

        public Task Asking { get; set; } = Task.CompletedTask;
    }
}
