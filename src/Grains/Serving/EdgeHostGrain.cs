using System.Text.Json;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Streaming;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;
using Orleans.Streams.Core;

namespace HierCache.Grains.Serving;

/// <summary>Answers other silos on behalf of its own, and does the silo's periodic work.</summary>
[GrainType("edgehost"), Reentrant, Spread, ImplicitStreamSubscription(Protocol.ServingDigestStream)]
internal sealed class EdgeHostGrain(PurgeLog purges, ILocalSiloDetails silo, IServiceProvider services)
    : Grain,
        IEdgeHostGrain,
        IStreamSubscriptionObserver
{
    private const int TicksPerHeartbeat = 4;

    private readonly ServingTree? _tree = services.GetService<ServingTree>();
    private long _ticks;

    private ServingTree Tree => _tree ?? throw new InvalidOperationException("this silo serves no HTTP");

    public static string KeyOn(SiloAddress silo) => PinnedKey.Of(silo, "host");

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        var timer = new GrainTimerCreationOptions(PeerDirectory.Period, PeerDirectory.Period)
        {
            KeepAlive = true,
            Interleave = true,
        };
        if (_tree is not null)
            this.RegisterGrainTimer(TickAsync, timer);
        return Task.CompletedTask;
    }

    public Task<HostInfo> Describe() =>
        Task.FromResult(
            new HostInfo(_tree?.Proxy.Settings.TreeId, _tree?.Peers.Pinned ?? [], purges.Latest, Protocol.Version)
        );

    public Task<int> Purge(PurgeOrder purge)
    {
        var received = new Purge(CacheKey.Of(purge.Host, purge.Target), purge.IsPrefix, purge.Number);
        purges.Add(received);

        // A prefix means a search of every cache, which must not keep this grain from answering its peers.
        int Remove() => _tree?.LocalCaches.Sum(cache => cache.Remove(received)) ?? 0;
        return purge.IsPrefix ? Task.Run(Remove) : Task.FromResult(Remove());
    }

    public async Task<OutcomeMessage> Join(FetchName fetch)
    {
        var outcome = await Tree.Proxy.Fetches.JoinAsync(fetch.ToId());
        var response = outcome.Response is null ? null : Tree.Transfer.Export(outcome.Response);
        return new OutcomeMessage(outcome.Kind.ToString(), response, outcome.Failure?.ToString());
    }

    // Off the grain's scheduler, through which every body's bytes would otherwise pass in turn.
    public Task<BodyPiece> Read(long lease) => Task.Run(() => Tree.Transfer.ReadAsync(lease));

    public Task Release(long lease)
    {
        Tree.Transfer.Release(lease);
        return Task.CompletedTask;
    }

    public Task<string?> Explain(string host, string target)
    {
        if (_tree is null)
            return Task.FromResult<string?>(null);

        var explanation = Explanation.Of(
            CacheKey.Of(host, target),
            _tree.Proxy,
            _tree.LocalCaches,
            $"{silo.SiloAddress.Endpoint}"
        );
        return Task.FromResult<string?>(JsonSerializer.Serialize(explanation));
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<DigestUpdates>(ReceiveDigestAsync);

    private async Task TickAsync()
    {
        _ticks++;
        var isHeartbeat = _ticks % TicksPerHeartbeat == 0;
        await Tree.TickAsync();
        await PublishDigestsAsync(isHeartbeat);
        if (isHeartbeat)
            await PublishMissesAsync();
    }

    // A heartbeat goes out even with no updates, so that a silo which has just joined or missed one finds that it is
    // behind.
    private async Task PublishDigestsAsync(bool isHeartbeat)
    {
        var digests = Tree.Proxy.Digests;
        foreach (var cache in Tree.LocalCaches.Where(cache => cache.PublishesDigests).ToList())
        {
            var batch = cache.TakeDigestUpdates();
            if (!Tree.Peers.IsHere(batch.Cache))
                continue;
            if (!digests.Follows(batch.Cache))
                digests.Replace(cache.DigestSnapshot());
            if (!isHeartbeat && batch.Updates.Length == 0)
                continue;

            var streams = Tree.Peers.Others.Select(other =>
                this.StreamTo<DigestUpdates>(Protocol.ServingDigestStream, KeyOn(other))
            );
            await Task.WhenAll(streams.Select(stream => stream.OnNextAsync(batch.ToMessage())));
        }
    }

    private async Task ReceiveDigestAsync(DigestUpdates updates)
    {
        var peers = Tree.Peers;
        if (peers.IsHere(updates.Cache) || Tree.Proxy.Digests.TryApply(updates.ToBatch()))
            return;

        var home = peers.HomeOf(updates.Cache);
        var snapshot = await peers.TryCallAsync(home, peers.CacheOn(home, updates.Cache).DigestSnapshot);
        if (snapshot is not null)
            Tree.Proxy.Digests.Replace(snapshot.ToBatch());
    }

    private async Task PublishMissesAsync()
    {
        MissCount[] misses = [.. Tree.Proxy.TopMisses.Take().Select(entry => new MissCount(entry.Key, entry.Value))];
        if (misses.Length > 0)
            await this.StreamTo<MissCount[]>(Protocol.ServingMissStream, MissFeedGrain.Key).OnNextAsync(misses);
    }
}
