using System.Collections.Concurrent;
using HierCache.Caching.Topology;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.Logging;

namespace HierCache.Grains.Serving;

/// <summary>
/// The silos that serve this tree, and on which of them each cache lives. Orleans takes ten seconds to agree that a
/// silo is dead, and clients cannot wait for that. So every silo is probed several times a second, and one that is slow
/// to answer is passed over until it answers again.
/// </summary>
internal sealed class PeerDirectory(
    IGrainFactory grains,
    ISiloStatusOracle membership,
    PurgeLog purges,
    ServingSettings settings,
    ILogger<PeerDirectory> log
)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(1.5);

    private readonly CacheTree _tree = settings.Proxy.Design.Tree;
    private readonly ConcurrentDictionary<SiloAddress, Peer> _peers = [];
    private readonly ConcurrentDictionary<(SiloAddress Silo, int Cache), IHttpCacheGrain> _caches = [];
    private Dictionary<SiloAddress, int[]> _serving = [];
    private SiloAddress[] _homes = [.. settings.Proxy.Design.Tree.Caches.Select(_ => membership.SiloAddress)];
    private long _failedCalls;

    public SiloAddress Self { get; } = membership.SiloAddress;

    public int[] Pinned => settings.Pinned;

    /// <summary>
    /// The edges among which a listener with no name spreads its clients: this silo's, or if it has none, all.
    /// </summary>
    public int[] Edges { get; private set; } = [.. settings.Proxy.Design.Tree.Levels[0].Ids];

    /// <summary>The other silos that serve this tree.</summary>
    public IEnumerable<SiloAddress> Others => _serving.Keys.Where(silo => !silo.Equals(Self));

    /// <summary>The calls that got no answer, or were not made because their silo is being passed over.</summary>
    public long FailedCalls => Volatile.Read(ref _failedCalls);

    public SiloAddress HomeOf(int cache) => _homes[cache];

    public bool IsHere(int cache) => _homes[cache].Equals(Self);

    public bool IsAnswering(SiloAddress silo) => !LossOf(silo).IsCancellationRequested;

    public IEdgeHostGrain HostOn(SiloAddress silo) => grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo));

    public IHttpCacheGrain CacheOn(SiloAddress silo, int cache) =>
        _caches.GetOrAdd((silo, cache), place =>
            grains.GetGrain<IHttpCacheGrain>(HttpCacheGrain.KeyOn(place.Silo, _tree.Caches[place.Cache]))
        );

    /// <summary>The default value if the silo is lost before it answers, or is being passed over.</summary>
    public async Task<T?> TryCallAsync<T>(SiloAddress silo, Func<Task<T>> call)
    {
        var lost = LossOf(silo);
        try
        {
            if (!lost.IsCancellationRequested)
                return await call().WaitAsync(lost);
        }
        catch (Exception error)
        {
            // Whatever went wrong there, the request can go on without that silo.
            if (!lost.IsCancellationRequested)
                log.CallFailed(silo.Endpoint, error.Message);
        }

        Interlocked.Increment(ref _failedCalls);
        return default;
    }

    /// <summary>Starts a round of probes, which need not be waited for.</summary>
    public Task ProbeAll()
    {
        var active = membership.GetActiveSilos().Where(silo => !silo.Equals(Self)).ToList();
        foreach (var gone in _peers.Keys.Except(active))
            Forget(gone);

        var probes = new List<Task>();
        foreach (var silo in active)
        {
            var peer = _peers.GetOrAdd(silo, _ => new Peer());
            if (peer.Probe.IsCompleted)
                peer.Probe = ProbeAsync(silo, peer);
            probes.Add(peer.Probe);
        }

        return Task.WhenAll(probes);
    }

    /// <summary>Assigns the caches again if the silos have changed, and returns whether they have.</summary>
    public bool UpdateHomes()
    {
        var ours = _peers.Where(peer => peer.Value.Info is { } info && ServesThisTree(info));
        var serving = ours.ToDictionary(peer => peer.Key, peer => peer.Value.Info!.Pinned);
        serving[Self] = Pinned;
        if (serving.Count == _serving.Count && serving.Keys.All(_serving.ContainsKey))
            return false;

        _serving = serving;
        _homes = HomeAssignment.Of(_tree, serving, Self);
        var localEdges = _tree.Levels[0].Ids.Where(IsHere).ToArray();
        Edges = localEdges.Length > 0 ? localEdges : [.. _tree.Levels[0].Ids];
        return true;
    }

    private bool ServesThisTree(HostInfo info) =>
        info.Protocol == Protocol.Version && info.Tree == settings.Proxy.TreeId;

    private CancellationToken LossOf(SiloAddress silo) =>
        silo.Equals(Self) ? CancellationToken.None : _peers.GetOrAdd(silo, _ => new Peer()).Lost.Token;

    private void Forget(SiloAddress silo)
    {
        if (_peers.TryRemove(silo, out var peer))
            _ = peer.Lost.CancelAsync();
        foreach (var place in _caches.Keys.Where(place => place.Silo.Equals(silo)))
            _caches.TryRemove(place, out _);
    }

    private async Task ProbeAsync(SiloAddress silo, Peer peer)
    {
        try
        {
            var info = await HostOn(silo).Describe().WaitAsync(ProbeTimeout);
            purges.CatchUp(info.LatestPurge);
            if (peer.Info is null)
                ReportIfForeign(silo, info);
            peer.Info = info;
            if (peer.Lost.IsCancellationRequested)
                peer.Lost = new CancellationTokenSource();
        }
        catch (Exception error) when (SiloFailure.Is(error))
        {
            if (peer.Info is not null && !peer.Lost.IsCancellationRequested)
                log.PeerSilent(silo.Endpoint);
            await peer.Lost.CancelAsync();
        }
    }

    private void ReportIfForeign(SiloAddress silo, HostInfo info)
    {
        if (info.Tree is null || ServesThisTree(info))
            return;
        if (info.Protocol == Protocol.Version)
            log.PeerServesAnotherTree(silo.Endpoint);
        else
            log.PeerSpeaksAnotherProtocol(silo.Endpoint, Math.Max(info.Protocol, 1), Protocol.Version);
    }

    private sealed class Peer
    {
        public CancellationTokenSource Lost { get; set; } = new();

        public HostInfo? Info { get; set; }

        public Task Probe { get; set; } = Task.CompletedTask;
    }
}
