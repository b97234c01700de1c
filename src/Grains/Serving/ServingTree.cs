using HierCache.Caching.Topology;
using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Tree;

namespace HierCache.Grains.Serving;

/// <summary>One silo's part in serving: its own caches, and its way to all the others.</summary>
internal sealed class ServingTree : ICluster
{
    private readonly Lock _changing = new();
    private readonly LocalMember _member;
    private readonly HostedCaches _hosted;

    // Memory and disk have one each, so that a silo which stops need not wait for a disk that is being moved.
    private readonly Handover[] _handovers;
    private PeerDirectory? _joined;
    private Peer?[] _formerHomes;

    public ServingTree(LocalMember member, ServingSettings settings, ProxyHost host, CacheGauges gauges, DataDisk? disk)
    {
        _member = member;
        Settings = settings;
        Disk = disk;
        Proxy = new ProxyServices(settings.Proxy, host, this);
        Transfer = new BodyTransfer(member, Proxy);
        Homes = new CacheHomes(Proxy.Tree, others: [], self: null);
        _hosted = new HostedCaches(Proxy, gauges, Id, disk);
        _handovers = [new Handover(this, Medium.Memory), new Handover(this, Medium.Disk)];
        _formerHomes = new Peer?[Proxy.Tree.Caches.Length];
    }

    public ServingSettings Settings { get; private set; }

    public string Id => Settings.TreeId;

    public string Self { get; private set; } = "";

    public ProxyServices Proxy { get; }

    /// <summary>Null with no <c>--data-dir</c>.</summary>
    public DataDisk? Disk { get; }

    public BodyTransfer Transfer { get; }

    public CacheHomes Homes { get; private set; }

    public int[] Edges => Homes.Edges;

    /// <summary>Once it is set, this silo's caches in memory go to the others, and it takes none.</summary>
    public bool IsLeaving { get; private set; }

    public IEnumerable<LocalCache> LocalCaches => _hosted.All;

    public List<LocalCache> Outgoing => [.. _handovers.SelectMany(handover => handover.Outgoing)];

    public DiskClaim[] Claims => _hosted.Claims;

    public double CapacityShare => _hosted.Share;

    /// <summary>The other silos that serve this tree.</summary>
    public IEnumerable<Peer> Others =>
        _member.Peers.Members.Where(peer => peer.State is not null && peer.Info!.Tree == Id);

    /// <summary>The caches in which others may look. An edge that is pinned here is this silo's own.</summary>
    public int[] Held => [.. LocalCaches.Select(cache => cache.Spec.Id).Except(IsLeaving ? [] : Settings.Pinned)];

    public LocalCache? LocalCache(int id) => _hosted[id];

    public ICacheNode Cache(int id)
    {
        ICacheNode? local = _hosted[id];
        if (Homes.HomeOf(id) is { } home)
            return WithFormerHome(Remote(home, id), local ?? FormerHomeOf(id));

        // A cache is opened before it lives here, so if it was missing, it has come just now.
        return local is null ? Cache(id) : WithFormerHome(local, FormerHomeOf(id));
    }

    public async ValueTask<FetchOutcome> JoinAsync(FetchId fetch)
    {
        if (fetch.Silo == Self)
            return await Proxy.Fetches.JoinAsync(fetch);

        var peer = _member.Peers.Find(SiloAddress.FromParsableString(fetch.Silo));
        if (await peer.TryCallAsync(() => peer.Host.Join(fetch.ToName())) is not { } outcome)
            return FetchOutcome.Gone;

        var response = outcome.Response is null ? null : Transfer.Import(outcome.Response);
        OriginFailure? failure = outcome.Failure is null ? null : Enum.Parse<OriginFailure>(outcome.Failure);
        return new FetchOutcome(Enum.Parse<OutcomeKind>(outcome.Kind), response, Failure: failure);
    }

    /// <summary>Takes its place among the silos that have answered a first round of heartbeats.</summary>
    public async Task EnterClusterAsync()
    {
        var peers = _member.Peers;
        Self = peers.Self.ToParsableString();
        _joined = peers;
        UpdateHomes(peers);

        // This starts the grain that publishes digests.
        await peers.Grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(peers.Self)).Describe();
    }

    public void Tick()
    {
        Transfer.ExpireLeases();
        Proxy.HealthChecker.StartDue().Ignore();
        Proxy.Digests.ApplyOverdue();
        foreach (var cache in LocalCaches)
            cache.Tick();

        // While this silo is out of the cluster, the caches stay where they were, and those elsewhere do not answer.
        if (_joined is { IsMember: true } peers)
            UpdateHomes(peers);
        foreach (var handover in _handovers)
            handover.StartIfDue();
    }

    /// <summary>The settings must have the same shape of tree and the same pinned edges.</summary>
    public void Reload(ServingSettings settings)
    {
        lock (_changing)
        {
            Settings = settings;
            Proxy.Settings = settings.Proxy;
            _hosted.Host(OwnIn(Homes), settings);
        }
    }

    /// <summary>Closes a cache that has been handed to this silo, unless its home has changed again.</summary>
    public void CloseIfAt(Peer home, LocalCache cache)
    {
        lock (_changing)
        {
            if (Homes.HomeOf(cache.Spec.Id) != home)
                return;
            _hosted.Remove(cache);
        }

        cache.Dispose();
    }

    /// <summary>
    /// Hands the caches over. Completes when that is done, this silo's own clients have been served, and no other silo
    /// waits for a fetch or a body here.
    /// </summary>
    public async Task LeaveAsync(Task clientsServed, CancellationToken deadline)
    {
        IsLeaving = true;

        // The others learn of it with their next heartbeat, and until then may begin to wait.
        var noticed = Others.Any() ? Task.Delay(Handover.Notice, Proxy.Time, deadline) : Task.CompletedTask;
        await Task.WhenAll(noticed, clientsServed).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        while (IsNeeded() && !deadline.IsCancellationRequested)
            await Task.Delay(PeerDirectory.Period / 5, Proxy.Time, CancellationToken.None);

        if (Outgoing.Count is > 0 and var left)
            Proxy.Log.HandoverUnfinished(left);
    }

    /// <summary>Completes when the disk caches have saved all that the next start needs.</summary>
    public Task SaveAsync() => _hosted.SaveAsync();

    private static ICacheNode WithFormerHome(ICacheNode home, ICacheNode? former) =>
        former is null ? home : new MovingCache(home, former);

    private bool IsNeeded() => Others.Any(peer => peer.IsAnswering) && (Outgoing.Count > 0 || Transfer.IsInUse);

    private RemoteCache Remote(Peer peer, int id) => new(peer.CacheGrain(Proxy.Tree.Caches[id]), peer, Transfer);

    private RemoteCache? FormerHomeOf(int id) =>
        _formerHomes[id] is { IsAnswering: true } peer ? Remote(peer, id) : null;

    private List<int> OwnIn(CacheHomes homes) => [.. Enumerable.Range(0, Proxy.Tree.Caches.Length).Where(homes.IsHere)];

    private void UpdateHomes(PeerDirectory peers)
    {
        lock (_changing)
        {
            // A silo that is leaving has no time to wait for one that is silent.
            var others = Others.ToList();
            var hosts = others.FindAll(peer => !peer.State!.IsLeaving && (peer.IsAnswering || !IsLeaving));
            var self = IsLeaving ? null : new Host(peers.Self, Settings.Pinned, Claims);
            if (!Homes.AreAmong(hosts, self))
                MoveTo(new CacheHomes(Proxy.Tree, hosts, self), peers);
            _formerHomes = FindFormerHomes(others);
        }
    }

    private void MoveTo(CacheHomes homes, PeerDirectory peers)
    {
        var own = OwnIn(homes);
        _hosted.Host(own, Settings);
        Homes = homes;

        // Its own silo makes no calls to a cache, so nothing else would show it in the dashboard.
        var keys = own.Select(id => HttpCacheGrain.KeyOn(peers.Self, Proxy.Tree.Caches[id]));
        foreach (var key in keys)
            peers.Grains.GetGrain<IHttpCacheGrain>(key).Activate().Ignore();
    }

    private Peer?[] FindFormerHomes(List<Peer> others)
    {
        var formerHomes = new Peer?[Proxy.Tree.Caches.Length];
        foreach (var peer in others)
        {
            foreach (var id in peer.State!.Held.Where(id => Homes.HomeOf(id) != peer))
                formerHomes[id] = peer;
        }

        return formerHomes;
    }
}
