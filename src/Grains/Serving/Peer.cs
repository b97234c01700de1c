using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using HierCache.Caching.Topology;
using HierCache.Proxy;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.Logging;

namespace HierCache.Grains.Serving;

/// <summary>
/// Another silo. Orleans takes ten seconds to agree that one is dead, and clients cannot wait for that. So a silo that
/// is late with a heartbeat is passed over until it answers again, and the calls that wait for it end at once.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer holds nothing to release.")]
internal sealed class Peer(SiloAddress silo, IGrainFactory grains, TimeProvider time, ILogger log, Action countFailure)
    : IPurgePeer
{
    private static readonly TimeSpan HeartbeatTimeout = TimeSpan.FromSeconds(1.5);

    private readonly ConcurrentDictionary<int, IHttpCacheGrain> _caches = [];
    private CancellationTokenSource _lost = new();
    private bool _isReportedSilent;

    public SiloAddress Silo => silo;

    public string Address => $"{silo.Endpoint}";

    public IEdgeHostGrain Host { get; } = grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo));

    /// <summary>Null until it has answered once.</summary>
    public HostInfo? Info { get; private set; }

    /// <summary>Its latest heartbeat. Null for a silo of another release.</summary>
    public HeartbeatReply? State { get; private set; }

    public bool IsAnswering => !_lost.IsCancellationRequested;

    public string? Name => State?.Name;

    public bool HasCaches => Info?.Tree is not null;

    public bool HasLeft { get; private set; }

    public long LastAsked { get; set; } = time.GetTimestamp();

    public Moment? Vouched { get; private set; }

    /// <summary>The heartbeat that is under way, if any.</summary>
    public Task Beating { get; set; } = Task.CompletedTask;

    public IHttpCacheGrain CacheGrain(CacheSpec cache) =>
        _caches.GetOrAdd(cache.Id, _ => grains.GetGrain<IHttpCacheGrain>(HttpCacheGrain.KeyOn(silo, cache)));

    /// <summary>Refreshes <see cref="Info"/> or <see cref="State"/>, and returns whether it answered.</summary>
    public async Task<bool> BeatAsync(HeartbeatRequest request)
    {
        try
        {
            await AskAsync(request).WaitAsync(HeartbeatTimeout, time);
            if (!IsAnswering)
                Resume();
            return true;
        }
        catch (Exception error)
        {
            if (Info is not null && IsAnswering && State?.IsLeaving != true)
            {
                log.PeerSilent(silo.Endpoint, error is TimeoutException ? "no heartbeat" : error.GetType().Name);
                _isReportedSilent = true;
            }

            PassOver();
            return false;
        }
    }

    /// <summary>Call it when this silo has every purge that the last heartbeat told of.</summary>
    public void Vouch(Moment asked)
    {
        Vouched = asked;
        HasLeft = State?.IsLeaving == true;
    }

    public void PassOver() => _ = _lost.CancelAsync();

    /// <summary>The default value if the silo is lost before it answers, or is being passed over.</summary>
    public async Task<T?> TryCallAsync<T>(Func<Task<T>> call)
    {
        var lost = _lost.Token;
        try
        {
            if (!lost.IsCancellationRequested)
                return await call().WaitAsync(lost);
        }
        catch (Exception error)
        {
            // Whatever went wrong there, the request can go on without that silo.
            if (!lost.IsCancellationRequested)
                log.CallFailed(
                    silo.Endpoint,
                    error is TimeoutException ? "it timed out" : error.Message.Split('\n')[0]
                );
        }

        countFailure();
        return default;
    }

    /// <summary>For a call that has no answer, and that may be lost.</summary>
    public void Tell(Func<Task> call) =>
        _ = TryCallAsync(async () =>
        {
            await call();
            return true;
        });

    public Task<int?> ApplyAsync(Purge purge, long number) =>
        TryCallAsync(() => Host.ApplyPurge(purge.ToMessage(), number));

    public Task<int?> ApplyUnnumberedAsync(Purge purge)
    {
        // A silo that has not been heard from yet may be of this release. One of another release knows no tags.
        var isOtherRelease = Info is not null && Info.Protocol != Protocol.Version;
        if (Name is not null || (purge.Kind == PurgeKind.Tag && !isOtherRelease))
            return TryCallAsync(() => Host.ApplyPurge(purge.ToMessage(), number: null));
        if (purge.Kind == PurgeKind.Tag && HasCaches)
            log.PeerKnowsNoTags(silo.Endpoint);
        if (purge.Kind == PurgeKind.Tag)
            return Task.FromResult<int?>(HasCaches ? null : 0);

        // Protocol 1 numbers purges by the clock, and ignores one that is not past the latest that it knows.
        var number = Math.Max(time.UnixMicroseconds(), (Info?.LatestPurge ?? 0) + 1);
        var order = new PurgeOrder(purge.Host, purge.Value, purge.Kind == PurgeKind.Prefix, number);
        return TryCallAsync<int?>(async () => await Host.Purge(order));
    }

    private void Resume()
    {
        _lost = new CancellationTokenSource();
        if (_isReportedSilent)
            log.PeerAnswersAgain(silo.Endpoint);
        _isReportedSilent = false;
    }

    private async Task AskAsync(HeartbeatRequest request)
    {
        if (Info?.Protocol != Protocol.Version)
            Info = await Host.Describe();
        if (Info.Protocol == Protocol.Version)
            State = await Host.Heartbeat(request);
    }
}
