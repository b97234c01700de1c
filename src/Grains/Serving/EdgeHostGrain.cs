using HierCache.Caching.Cooperation;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Streaming;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;
using Orleans.Streams.Core;

namespace HierCache.Grains.Serving;

[Reentrant, Spread, ImplicitStreamSubscription(Protocol.ServingDigestStream)]
internal sealed class EdgeHostGrain(PurgeLog purges, IServiceProvider services)
    : Grain,
        IEdgeHostGrain,
        IStreamSubscriptionObserver
{
    // Even with no news, so that a silo which has just joined or missed an event finds that it is behind.
    private const int TicksBetweenHeartbeats = 4;

    private readonly ServingTree? _tree = services.GetService<ServingTree>();
    private readonly Dictionary<int, long> _nextDigest = [];
    private long _ticks;

    private ServingTree Tree => _tree ?? throw new InvalidOperationException("this silo serves no HTTP");

    public static string KeyOn(SiloAddress silo) => PinnedKey.Of(silo, "host");

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (_tree is not null)
            this.RegisterGrainTimer(
                TickAsync,
                new GrainTimerCreationOptions(PeerDirectory.Period, PeerDirectory.Period)
                {
                    KeepAlive = true,
                    Interleave = true,
                }
            );
        return Task.CompletedTask;
    }

    public Task<HostInfo> Describe() =>
        Task.FromResult(new HostInfo(_tree?.Settings.Id, _tree?.Settings.Pinned ?? [], purges.Latest));

    // Off the grain's scheduler, through which every origin's bytes would otherwise pass in turn.
    public Task<FetchResult> Fetch(LookupRequest question, int top, Delivery? stale, bool tellIfUnshared) =>
        Task.Run(async () =>
        {
            var outcome = await Tree.Fetcher.FetchAsync(
                question.Request,
                Tree.Local(top, Clock.Now),
                stale?.Head,
                tellIfUnshared
            );
            return new FetchResult(
                outcome.Head is null ? null : Tree.Transfer.Pack(outcome.Head, outcome.Body, question.From),
                outcome.Collapsed ? 0 : outcome.Ticket,
                outcome.Collapsed
            );
        });

    public Task Land(long ticket)
    {
        Tree.Fetcher.Land(ticket);
        return Task.CompletedTask;
    }

    public Task<Piece> Read(long loan, long offset) => Tree.Transfer.ReadAsync(loan, offset);

    public Task GiveBack(long loan)
    {
        Tree.Transfer.GiveBack(loan);
        return Task.CompletedTask;
    }

    public Task<int> Purge(PurgeOrder purge)
    {
        var heard = new Purge(Resources.Of(purge.Host, purge.Target), purge.IsPrefix, purge.Number);
        purges.Add(heard, Clock.Now);
        return Task.FromResult(_tree?.LocalCaches.Sum(cache => cache.Remove(heard)) ?? 0);
    }

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<DigestUpdates>(HearAsync);

    private async Task TickAsync()
    {
        var heartbeat = ++_ticks % TicksBetweenHeartbeats == 0;
        await Tree.TickAsync();
        foreach (
            var news in Tree
                .LocalCaches.Where(cache => cache.PublishesDigests)
                .Select(cache => cache.TakeDigestUpdates())
                .Select(taken => new DigestUpdates(taken.Cache, taken.First, taken.Updates))
                .Where(news => heartbeat || news.Updates.Length > 0)
                .ToList()
        )
            await Task.WhenAll(
                Tree.Peers.Serving.Select(silo =>
                    this.StreamTo<DigestUpdates>(Protocol.ServingDigestStream, KeyOn(silo)).OnNextAsync(news)
                )
            );
        if (
            heartbeat
            && Tree.Fetcher.TakeCounts().Select(entry => new MissCount(entry.Key, entry.Value)).ToArray()
                is [_, ..] misses
        )
            await this.StreamTo<MissCount[]>(Protocol.ServingMissStream, MissFeedGrain.Key).OnNextAsync(misses);
    }

    // Updates are changes, so after a gap only the whole digest will do.
    private async Task HearAsync(DigestUpdates news)
    {
        var home = Tree.Peers.Homes[news.Cache];
        var follows = _nextDigest.TryGetValue(news.Cache, out var next) && next == news.First;
        if (
            (
                follows
                    ? news
                    : await Tree.Peers.TryCallAsync(home, () => Tree.Peers.CacheOn(home, news.Cache).WholeDigest())
            )
            is not { } heard
        )
            return;
        _nextDigest[news.Cache] = follows ? heard.First + heard.Updates.Length : heard.First;
        lock (Tree.WalkContext)
            Array.ForEach(
                heard.Updates,
                (
                    follows ? Tree.WalkContext.Digests[news.Cache] : Tree.WalkContext.Digests[news.Cache] = new Digest()
                ).Apply
            );
    }
}
