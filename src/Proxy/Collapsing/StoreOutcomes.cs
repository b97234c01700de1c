using HierCache.Proxy.Clients;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Tree;

namespace HierCache.Proxy.Collapsing;

/// <summary>
/// What follows from one request's response being stored or not: for waiters, later requests and metrics.
/// </summary>
internal readonly struct StoreOutcomes(ProxyServices proxy, CacheRequest request, TreeWalk walk)
{
    public void Shared(ResponseHead head)
    {
        // The URL's history is that of its manifest.
        if (request.Slice is not null)
            return;

        // A response that must be revalidated at every use is stored, but is of no use to a waiter.
        if (head.Freshness.IsReusable)
            proxy.History.Forget(request);
        else
            proxy.History.Unshared(request, head.Status, reason: null);
    }

    /// <summary>For a response that was shared, but that no cache kept in the end.</summary>
    public void NotKept(ResponseHead head, NotStoredReason reason)
    {
        proxy.Metrics.CountNotStored(reason);
        proxy.History.NotStored(request, head.Status, reason);
    }

    /// <summary>For a response that goes to its own client alone. Returns what to tell the waiters.</summary>
    public FetchOutcome Refused(ResponseHead head, NotStoredReason reason)
    {
        proxy.Metrics.CountNotStored(reason);
        if (reason is NotStoredReason.Partial or NotStoredReason.NotModified)
            return RefusedAsPart(head, reason);

        // Errors pass, and a crowd is often waiting for just that moment.
        if (head.Status >= 400)
        {
            proxy.History.NotStored(request, head.Status, reason);
            return FetchOutcome.Inconclusive;
        }

        proxy.History.Unshared(request, head.Status, reason);
        return FetchOutcome.Unshared;
    }

    /// <summary>
    /// Whether a response that is not stored shows that the stale copies are out of date for everyone.
    /// </summary>
    public bool SupersedesStaleCopies(ResponseHead head, NotStoredReason reason, CacheResult result)
    {
        if (request.IsPersonal || result is CacheResult.Hit or CacheResult.Collapsed)
            return false;
        if (result == CacheResult.Revalidated)
            return reason is NotStoredReason.NoStore or NotStoredReason.Private;
        return head.Status is < 400 or 404 or 410;
    }

    // The origin answered the client's own range or condition. Its fields still tell what the whole response is like.
    private FetchOutcome RefusedAsPart(ResponseHead head, NotStoredReason reason)
    {
        var whole = head.AsWhole();
        var length = ByteRange.OfContentRange(head.Fields["Content-Range"])?.Total ?? 0;
        var fits = length <= proxy.Settings.MaxObjectSize && walk.AnyCacheFits(length);
        var refusal = whole.Sharing.Refusal ?? (fits ? null : NotStoredReason.TooLarge);
        if (refusal is { } lasting and not NotStoredReason.NoLifetime)
        {
            proxy.History.Unshared(request, head.Status, lasting);
            return FetchOutcome.Unshared;
        }

        // A 304 may leave out the Last-Modified that a lifetime is guessed from, so it rules nothing out.
        if (whole.Freshness.IsReusable)
            proxy.History.WholeIsStorable(request, head.Status, reason);
        else
            proxy.History.NotStored(request, head.Status, reason);
        return FetchOutcome.Inconclusive;
    }
}
