using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Tree;

namespace HierCache.Grains.Serving;

/// <param name="Proxy">What the operator chose for the tree.</param>
/// <param name="Pinned">The edges that this silo's listeners name.</param>
internal sealed record ServingSettings(ProxySettings Proxy, int[] Pinned);

/// <summary>One silo's part in serving: its own caches, and its way to all the others.</summary>
internal sealed class ServingTree : ICluster
{
    // Orleans gives a silo up after nine seconds at the least, and from then on purges pass it by.
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(6);

    private readonly CacheGauges _gauges;
    private readonly LocalCache?[] _local;
    private long _lastTick;

    public ServingTree(ServingSettings settings, ProxyHost host, PeerDirectory peers, CacheGauges gauges)
    {
        _gauges = gauges;
        _local = new LocalCache[settings.Proxy.Design.Tree.Caches.Length];
        _lastTick = host.Time.GetTimestamp();
        Peers = peers;
        Self = peers.Self.ToParsableString();
        Transfer = new BodyTransfer(peers, settings.Proxy, host.Time);
        Proxy = new ProxyServices(settings.Proxy, host, this);
        host.Meter.CreateObservableCounter(
            "hiercache.peer.failures",
            () => peers.FailedCalls,
            description: "Calls that another silo did not answer."
        );
    }

    public string Self { get; }

    public int[] Edges => Peers.Edges;

    public PeerDirectory Peers { get; }

    public BodyTransfer Transfer { get; }

    public ProxyServices Proxy { get; }

    public IEnumerable<LocalCache> LocalCaches => _local.OfType<LocalCache>();

    private TimeSpan SinceLastTick => Proxy.Time.GetElapsedTime(_lastTick);

    public LocalCache? LocalCache(int id) => SinceLastTick < MaxPause ? _local[id] : null;

    public ICacheNode Cache(int id)
    {
        if (Peers.IsHere(id) && LocalCache(id) is { } local)
            return local;

        var home = Peers.HomeOf(id);
        return new RemoteCache(Peers.CacheOn(home, id), home, Peers, Transfer);
    }

    public async ValueTask<FetchOutcome> JoinAsync(FetchId fetch)
    {
        if (fetch.Silo == Self)
            return await Proxy.Fetches.JoinAsync(fetch);

        var silo = SiloAddress.FromParsableString(fetch.Silo);
        if (await Peers.TryCallAsync(silo, () => Peers.HostOn(silo).Join(fetch.ToName())) is not { } outcome)
            return FetchOutcome.Gone;

        var response = outcome.Response is null ? null : Transfer.Import(outcome.Response);
        OriginFailure? failure = outcome.Failure is null ? null : Enum.Parse<OriginFailure>(outcome.Failure);
        return new FetchOutcome(Enum.Parse<OutcomeKind>(outcome.Kind), response, Failure: failure);
    }

    /// <summary>For the cache's grain.</summary>
    public LocalCache Open(int id)
    {
        var settings = Proxy.Settings;
        var cache = new LocalCache(Proxy, id, made => _gauges.Add(settings.TreeId, "serve", settings.Design, made));
        _local[id] = cache;
        return cache;
    }

    public void Close(LocalCache cache)
    {
        Interlocked.CompareExchange(ref _local[cache.Spec.Id], null, cache);
        cache.Dispose();
    }

    /// <summary>Finds the other silos, and starts the caches that live here.</summary>
    public async Task StartAsync()
    {
        await Peers.ProbeAll();
        Peers.UpdateHomes();
        await ActivateOwnCachesAsync();

        // This starts the grain whose timer calls TickAsync.
        await Peers.HostOn(Peers.Self).Describe();
    }

    public async Task TickAsync()
    {
        if (SinceLastTick >= MaxPause)
            EmptyCaches();
        _lastTick = Proxy.Time.GetTimestamp();

        Transfer.ExpireLeases();
        Proxy.Digests.ApplyOverdue();
        foreach (var cache in LocalCaches)
            cache.Locks.RemoveAbandoned();

        Peers.ProbeAll().Ignore();
        if (Peers.UpdateHomes())
            await ActivateOwnCachesAsync();
    }

    private void EmptyCaches()
    {
        if (LocalCaches.Any(cache => !cache.IsEmpty))
            Proxy.Log.CachesEmptied(SinceLastTick.TotalSeconds);
        foreach (var cache in LocalCaches)
            cache.Clear();
    }

    private Task ActivateOwnCachesAsync()
    {
        var own = Proxy.Tree.Caches.Where(cache => Peers.IsHere(cache.Id));
        return Task.WhenAll(own.Select(cache => Peers.CacheOn(Peers.Self, cache.Id).Activate()));
    }
}
