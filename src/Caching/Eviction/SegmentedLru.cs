using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Karedla, Love and Wherry's segmented LRU, with any number of equal segments. A hit moves a copy up one segment, a
/// segment that overflows moves its oldest down, and victims come from the lowest. So one-timers never displace copies
/// that were hit.
/// </summary>
internal sealed class SegmentedLru(Store store, int count) : EvictionPolicy
{
    private readonly Segments _segments = new(store, count);
    private readonly long _segmentSize = store.Capacity.Amount / count;

    public static PolicyFactory Configure(ISettings settings)
    {
        var segments = settings.Count("segments", 4, min: 2, max: 16);
        return context => new SegmentedLru(context.Store, segments);
    }

    public override void Prefetch(int slot) => _segments.Prefetch(slot);

    // While the cache fills, a copy takes the lowest segment with room for it. If none has room, it takes the lowest.
    public override void Add(int slot, in Request request)
    {
        var segment = 0;
        while (segment < count && _segments.Weight(segment) + store.WeightAt(slot) > _segmentSize)
            segment++;
        _segments.Add(slot, segment < count ? segment : 0);
    }

    public override void Hit(int slot, in Request request)
    {
        var promotedTo = Math.Min(_segments.Of(slot) + 1, count - 1);
        _segments.Move(slot, promotedTo);
        for (var segment = promotedTo; segment > 0; segment--)
        {
            while (_segments.Weight(segment) > _segmentSize)
                _segments.Add(_segments.TakeOldest(segment), segment - 1);
        }
    }

    public override int Evict(in Request arriving)
    {
        var segment = 0;
        while (_segments[segment].IsEmpty)
            segment++;
        return _segments.TakeOldest(segment);
    }

    public override void Remove(int slot) => _segments.Remove(slot);
}
