using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Purging;

/// <summary>
/// The purges that one silo has received lately. Removing copies is not enough: one may be on its way from the origin,
/// or from a cache that the purge has not reached yet. So a response carries the latest purge that was known when its
/// fetch began, its mark, and nobody stores or shares one that a later purge matches. Thread-safe.
/// </summary>
internal sealed class PurgeLog(TimeProvider time)
{
    private const int MaxPurges = 100_000;
    private const double RetentionSeconds = 600;

    // By then a purge has reached every cache, or has failed.
    private const double SpreadSeconds = 10;

    private readonly Lock _gate = new();
    private readonly Queue<(Purge Purge, double Received)> _recent = [];
    private readonly PurgeIndex _index = new();
    private long _latest;

    // What is left of the purges that no longer fit: they may apply to any request that began before this time.
    private double _forgottenUntil = double.NegativeInfinity;

    public long Latest => Volatile.Read(ref _latest);

    /// <summary>
    /// By the clock, so that silos agree on the order, and past every known purge, in case it is behind.
    /// </summary>
    public long NextNumber()
    {
        lock (_gate)
        {
            _latest = Math.Max(_latest + 1, (long)(time.UnixSeconds() * 1e6));
            return _latest;
        }
    }

    public void CatchUp(long latest)
    {
        lock (_gate)
            _latest = Math.Max(_latest, latest);
    }

    public void Add(Purge purge)
    {
        var now = time.UnixSeconds();
        lock (_gate)
        {
            _latest = Math.Max(_latest, purge.Number);
            _recent.Enqueue((purge, now));
            _index.Add(purge);
            while (_recent.Count > MaxPurges || _recent.Peek().Received < now - RetentionSeconds)
            {
                var (oldest, received) = _recent.Dequeue();
                _index.Remove(oldest);
                _forgottenUntil = received + SpreadSeconds;
            }
        }
    }

    /// <summary>
    /// Whether a purge applies to a response that a request obtained, from the origin or from a cache.
    /// </summary>
    public bool IsPurged(ResponseHead head, double requestTime)
    {
        var mark = head.Exchange.PurgeMark;
        if (mark >= Latest)
            return false;
        lock (_gate)
            return requestTime < _forgottenUntil || _index.LatestMatch(head.Key) > mark;
    }

    /// <summary>
    /// Whether the request may not be given this response. A purge that came after the request did is no reason, or a
    /// URL that is written to all the time could never be fetched for more than one client.
    /// </summary>
    public bool Forbids(ResponseHead head, CacheRequest request) =>
        request.PurgeMark > head.Exchange.PurgeMark && IsPurged(head, request.Time);
}
