using HierCache.Caching;
using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Storage;

namespace HierCache.Grains.Serving;

/// <summary>One silo's part in serving: its caches, and its way to all the others.</summary>
internal sealed class ServingTree : ICacheCluster
{
    // Orleans gives a silo up after nine seconds at the least, and from then on purges pass it by.
    private const double LongestSleep = 6;

    private readonly CacheGauges _gauges;
    private readonly HttpCache?[] _local;
    private readonly RequestCollapser<Reply> _flights;
    private double _lastAwake = Clock.Now;

    public ServingTree(
        ServingSettings settings,
        IGrainFactory grains,
        ISiloStatusOracle membership,
        PurgeLog purges,
        CacheGauges gauges
    )
    {
        Settings = settings;
        Purges = purges;
        _gauges = gauges;
        _local = new HttpCache[Design.Tree.Caches.Length];
        _flights = new RequestCollapser<Reply>(purges);
        WalkContext = new WalkContext(Design);
        Peers = new PeerDirectory(
            grains,
            membership,
            purges,
            Design.Tree,
            new HostInfo(settings.Id, settings.Pinned, 0)
        );
        Transfer = new BodyTransfer(Peers.Self, Peers, settings.Limits);
        Fetcher = new OriginFetcher(settings.Origins, settings.Limits, purges);
    }

    public ServingSettings Settings { get; }

    public Design Design => Settings.Design;

    public int[] Edges => Peers.Edges;

    public PurgeLog Purges { get; }

    /// <summary>Locked by whoever uses it.</summary>
    public WalkContext WalkContext { get; }

    public PeerDirectory Peers { get; }

    public BodyTransfer Transfer { get; }

    public OriginFetcher Fetcher { get; }

    public IEnumerable<HttpCache> LocalCaches => _local.OfType<HttpCache>();

    /// <summary>Null if the cache is not here, or if this silo may have slept through a purge.</summary>
    public HttpCache? Local(int cache, double now) => now - _lastAwake < LongestSleep ? _local[cache] : null;

    public HttpCache Open(int cache) =>
        _local[cache] = new HttpCache(Design, cache, Purges, made => _gauges.Add(Settings.Id, "serve", Design, made));

    public void Close(int cache) => Interlocked.Exchange(ref _local[cache], null)?.Dispose();

    public bool WasUnshared(Resource resource) => _flights.WasUnshared(resource);

    /// <summary>Walks the tree from an edge. Requests at one edge collapse here, and those of all edges at the top.</summary>
    public Task<Reply> GetAsync(int edge, CacheRequest ask, bool onlyIfCached) =>
        onlyIfCached
            ? new HttpWalk(this, edge, ask, () => { }).RunAsync(onlyIfCached)
            : _flights.ShareAsync(ask, $"{edge}", release =>
                new HttpWalk(this, edge, ask, release).RunAsync(onlyIfCached)
            );

    /// <summary>Finds the other silos, and starts the caches that live here.</summary>
    public async Task JoinAsync()
    {
        await Peers.AskAround();
        Peers.Rehome();
        await Task.WhenAll(ActivateOwnAsync(), Peers.HostOn(Peers.Self).Describe());
    }

    public Task TickAsync()
    {
        if (Clock.Now - _lastAwake >= LongestSleep)
        {
            foreach (var cache in LocalCaches)
                cache.Remove(purge: null);
        }

        _lastAwake = Clock.Now;
        Transfer.ExpireLoans();
        Peers.AskAround().Ignore();
        return Peers.Rehome() ? ActivateOwnAsync() : Task.CompletedTask;
    }

    private Task ActivateOwnAsync() =>
        Task.WhenAll(
            Design
                .Tree.Caches.Where(cache => Peers.Homes[cache.Id].Equals(Peers.Self))
                .Select(cache => Peers.CacheOn(Peers.Self, cache.Id).Activate())
        );
}
