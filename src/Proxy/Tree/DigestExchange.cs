using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Proxy.Tree;

/// <summary>
/// The digests that one silo's walks go by. An update from a cache on this silo takes effect after the scenario's delay
/// in requests, as in a replay, or after a second if traffic is slow. One from another silo does when it arrives.
/// </summary>
internal sealed class DigestExchange(Design design, TimeProvider time)
{
    private static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(1);

    private readonly bool _isUsed = design.Tree.Caches.Any(cache =>
        cache.Settings.Cooperation?.Lookup == Lookup.Digest
    );
    private readonly Lock _gate = new();
    private readonly PriorityQueue<(DigestBatch Batch, long Made), (long Due, long Order)> _scheduled = new();
    private readonly Dictionary<int, long> _next = [];
    private long _requests;
    private long _order;
    private long _firstDue = long.MaxValue;

    /// <summary>
    /// Walks share it with no lock. Serving never reads its counts, and a digest may be read at any time.
    /// </summary>
    public WalkContext Walks { get; } = new(design);

    public void CountRequest()
    {
        if (!_isUsed)
            return;

        var earlierRequests = Interlocked.Increment(ref _requests) - 1;
        if (earlierRequests >= Volatile.Read(ref _firstDue))
            ApplyDue(earlierRequests);
    }

    /// <summary>Call it now and then, for updates that no request has made due.</summary>
    public void ApplyOverdue() => ApplyDue(earlierRequests: -1);

    public void Schedule(DigestBatch batch)
    {
        var delay = design.Tree.Caches[batch.Cache].Settings.Cooperation!.Digest.Delay;
        lock (_gate)
        {
            var due = _requests + delay;
            _scheduled.Enqueue((batch, time.GetTimestamp()), (due, _order++));
            _firstDue = Math.Min(_firstDue, due);
        }
    }

    /// <summary>Whether it has had every update of this cache since a snapshot.</summary>
    public bool Follows(int cache)
    {
        lock (_gate)
            return _next.ContainsKey(cache);
    }

    /// <summary>Updates are changes, so after a gap it returns false, and only a snapshot will do.</summary>
    public bool TryApply(DigestBatch batch)
    {
        lock (_gate)
        {
            if (!_next.Remove(batch.Cache, out var next) || batch.First != next)
                return false;
            Apply(batch);
            return true;
        }
    }

    public void Replace(DigestBatch snapshot)
    {
        lock (_gate)
        {
            var others = _scheduled.UnorderedItems.Where(item => item.Element.Batch.Cache != snapshot.Cache).ToList();
            _scheduled.Clear();
            _scheduled.EnqueueRange(others);
            Walks.Digests[snapshot.Cache] = new Digest();
            Apply(snapshot);
        }
    }

    private void ApplyDue(long earlierRequests)
    {
        lock (_gate)
        {
            _firstDue = long.MaxValue;
            while (_scheduled.TryPeek(out var update, out var place))
            {
                if (place.Due > earlierRequests && time.GetElapsedTime(update.Made) < MaxDelay)
                {
                    _firstDue = place.Due;
                    return;
                }

                TryApply(_scheduled.Dequeue().Batch);
            }
        }
    }

    private void Apply(DigestBatch batch)
    {
        foreach (var update in batch.Updates)
            Walks.Digests[batch.Cache].Apply(update);
        _next[batch.Cache] = batch.Next;
    }
}
