using HierCache.Caching;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Collapsing;

internal enum Verdict
{
    /// <summary>Take the outcome's response.</summary>
    Use,

    /// <summary>Join another fetch or lead one.</summary>
    Retry,

    /// <summary>Ask the origin without waiting any more. All such waiters go at once.</summary>
    GoAlone,

    /// <summary>The leader's failure is this request's too.</summary>
    Fail,
}

/// <summary>
/// Decides what one request does with the outcome of another's fetch. It gets only what a cache could give it.
/// </summary>
internal sealed class Waiter(ProxyServices proxy, CacheRequest request)
{
    // One each for another variant, a purge, a lost holder and an error.
    private const int MaxWaits = 4;

    private int _waitsLeft = request.MayCollapse && !proxy.History.IsHitForMiss(request) ? MaxWaits : 0;
    private bool _hasRetriedError;

    /// <summary>What it collapses on: the URL at first, and its own variant once it has met another.</summary>
    public ulong Key { get; private set; } = Variant.InPartition(request.BaseKey, request.Partition);

    public bool MayWait => _waitsLeft > 0;

    /// <summary>Disposes of the outcome's response unless it is to be used.</summary>
    public Verdict Judge(FetchOutcome outcome)
    {
        var verdict = outcome.Kind switch
        {
            OutcomeKind.Shared or OutcomeKind.Stale => JudgeResponse(outcome.Response!.Head),
            OutcomeKind.Failed => MayBeTransient(outcome.Failure!.Value) ? RetryOnce(Verdict.Fail) : Verdict.Fail,
            OutcomeKind.Inconclusive => RetryOnce(Verdict.GoAlone),
            OutcomeKind.Gone => Verdict.Retry,
            _ => Verdict.GoAlone,
        };

        _waitsLeft = verdict == Verdict.Retry ? _waitsLeft - 1 : 0;
        if (verdict != Verdict.Use)
            outcome.Response?.Dispose();
        return verdict;
    }

    private Verdict JudgeResponse(ResponseHead head)
    {
        if (!head.Answers(request))
        {
            Key = SplitMix.Hash(head.Variant.StoreKeyFor(request), request.HasCookie ? 1UL : 0);
            return Verdict.Retry;
        }

        if (proxy.Purges.Forbids(head, request))
            return Verdict.Retry;
        if (head.Freshness.UsabilityFor(request.Directives, proxy.Now) != Usability.Stale)
            return Verdict.Use;
        if (head.Freshness.Lifetime == 0)
            return Verdict.GoAlone;

        // A slow origin can use up a short lifetime. The answer is still newer than the request.
        return head.Exchange.Answered >= request.Time ? Verdict.Use : Verdict.Retry;
    }

    // A broken exchange may be the fault of the leader's own request, and a latecomer has not had its share of time.
    private bool MayBeTransient(OriginFailure failure) =>
        failure switch
        {
            OriginFailure.Closed or OriginFailure.Invalid or OriginFailure.Truncated => true,
            OriginFailure.Timeout => proxy.Now - request.Time < proxy.Settings.OriginTimeout.TotalSeconds / 2,
            _ => false,
        };

    private Verdict RetryOnce(Verdict afterwards)
    {
        if (_hasRetriedError)
            return afterwards;
        _hasRetriedError = true;
        return Verdict.Retry;
    }
}
