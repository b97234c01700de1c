using System.Diagnostics;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Workloads.Traces;

namespace HierCache.Proxy.Clients;

/// <summary>What the access log needs of an answered request, taken before its connection is used again.</summary>
internal sealed class LoggedAnswer(ClientRequest client, string edge)
{
    private static readonly TimeSpan MaxWalkWait = TimeSpan.FromMilliseconds(250);

    private readonly long _answered = Stopwatch.GetTimestamp();
    private readonly CacheRequest _request = client.Request;
    private readonly string _method = client.Method;
    private readonly string? _client = client.Address.Client;
    private readonly int _status = client.Context.Response.StatusCode;
    private readonly string? _cacheStatus = client.Context.Response.Headers[CacheStatus.Name];
    private readonly long _bytes = client.BytesSent;
    private readonly CacheResult _result = client.Result;
    private readonly SentResponse? _sent = client.Sent;

    public async ValueTask<AccessLine> ToLineAsync()
    {
        var askedOrigin = await HasAskedOriginAsync();
        var stored = _sent is { IsStorable: true } ? _sent.Head : null;
        return new AccessLine
        {
            Time = _request.Time,
            Client = _client,
            Method = _method,
            Host = _request.Host,
            Url = _request.Target,
            Status = _status,
            Bytes = _bytes,
            ObjectSize = stored is null ? 0 : stored.Overhead + (_sent!.Length ?? _bytes),
            Edge = edge,
            CacheStatus = _cacheStatus,
            Result = Labels.Of(_result),
            AskedOrigin = askedOrigin,
            Lifetime = stored is null ? null : LifetimeOf(stored),
            TakesTtl = _sent is not null && TakesTtl(_sent) ? true : null,
            Revalidates = stored is not null && askedOrigin && RefusesFreshCopies() ? true : null,
            Variant = stored?.Variant.StoreKey(default) is { } variant and not 0 ? (uint)variant : null,
            Slices = stored is null ? null : _sent!.Slices?.ToContentRange(),
            Tags = stored?.Tags is [_, ..] tags ? tags : null,
        };
    }

    // A stale copy is sent before its walk has ended. One that takes long is waiting for another request's fetch.
    private async ValueTask<bool> HasAskedOriginAsync()
    {
        if (_sent?.ReachesOrigin is not { } walk)
            return _result is not (CacheResult.Hit or CacheResult.Collapsed or CacheResult.Stale or CacheResult.Purge);

        var left = MaxWalkWait - Stopwatch.GetElapsedTime(_answered);
        if (left > TimeSpan.Zero)
            await walk.WaitAtMost(left, TimeProvider.System);
        return walk.IsCompleted && await walk;
    }

    // As a fetch gives it, whatever a soft purge has done to this copy since.
    private static double LifetimeOf(ResponseHead head)
    {
        var exchange = head.Exchange;
        if (exchange.ExpiredAt is not null)
            head = new ResponseHead(
                head.Key,
                head.Variant,
                head.Status,
                head.Fields,
                exchange with
                {
                    ExpiredAt = null,
                }
            );

        var freshness = head.Freshness;
        var staleAt = exchange.Answered + freshness.Lifetime - freshness.AgeAt(exchange.Answered);
        return freshness.Lifetime == 0 ? 0 : Math.Max(0, Math.Round(staleAt - exchange.Requested, 3));
    }

    private static bool TakesTtl(SentResponse sent) =>
        sent.Head.Sharing.Refusal switch
        {
            null => sent.IsStorable && !sent.Head.Freshness.HasStatedLifetime,
            NotStoredReason.NoLifetime or NotStoredReason.Status => !sent.Head.Freshness.HasStatedLifetime,
            _ => false,
        };

    // A copy that stands in for a failure is not renewed, so a later request asks the origin again.
    private bool RefusesFreshCopies() =>
        _request.Directives.Has(Directive.NoCache)
        || _request.Directives.MaxAge is not null
        || _request.Directives.MinFresh is not null
        || _cacheStatus?.Contains("stale-for-error") == true;
}

/// <summary>The response that a client is being sent.</summary>
/// <param name="Head">As a cache has it.</param>
/// <param name="IsStorable">Whether it was offered to the caches.</param>
/// <param name="ReachesOrigin">See <see cref="Reply.ReachesOrigin"/>.</param>
internal sealed record SentResponse(ResponseHead Head, bool IsStorable, Task<bool>? ReachesOrigin)
{
    /// <summary>The whole body's, once it is known.</summary>
    public long? Length { get; set; }

    /// <summary>For a sliced object, the first range that the client asks for.</summary>
    public ByteRange? Slices { get; init; }
}
