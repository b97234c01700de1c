using System.Numerics;
using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Statistics;

/// <summary>
/// Mattson's stack distances, which give LRU's misses at every capacity at once: a request hits if the distinct objects
/// used since its last use fit in the cache with it. A Fenwick tree over the order of last use sums them in log time.
/// </summary>
internal sealed class LruStack
{
    // Hits are counted in buckets, for the capacities 1, 2, 3, 4, 6, 8, 12, ...
    private const int Buckets = 124;

    private readonly Traffic[] _hitsByObjects = new Traffic[Buckets];
    private readonly Traffic[] _hitsByBytes = new Traffic[Buckets];

    // Each use moves an object to the next position. Positions count from 1, and are compacted when they run out.
    private SlotArray<(int Position, long Size)> _objects = new();
    private int[] _slotAt = new int[1024];
    private int _lastPosition;

    // The Fenwick tree by position, and its total. In these, Requests is a number of objects.
    private Traffic[] _sums = new Traffic[1024];
    private Traffic _all;

    /// <summary>
    /// Records a request, which counts for <paramref name="hit"/> in each cache that still has its object. Under
    /// sampling, each object stands for <paramref name="scale"/> objects.
    /// </summary>
    public void Touch(int slot, long storedSize, Traffic hit, long scale)
    {
        var position = _objects[slot].Position;
        if (position > 0)
        {
            var older = SumBefore(position);
            var distanceInObjects = (_all.Requests - older.Requests) * scale;
            var distanceInBytes = (_all.Bytes - older.Bytes) * scale;
            _hitsByObjects[BucketFor(distanceInObjects)] += hit;
            _hitsByBytes[BucketFor(distanceInBytes)] += hit;
            Remove(slot);
        }

        if (_lastPosition + 1 == _sums.Length)
            Compact();
        _lastPosition++;
        _objects[slot] = (_lastPosition, storedSize);
        _slotAt[_lastPosition] = slot;
        AddAt(_lastPosition, new Traffic(1, storedSize));
    }

    public void Remove(int slot)
    {
        var (position, size) = _objects[slot];
        if (position == 0)
            return;
        AddAt(position, new Traffic(-1, -size));
        _objects[slot] = default;
    }

    /// <summary>
    /// A replay admits no object larger than the cache. The stack cannot model that, so capacities below
    /// <paramref name="exactFromBytes"/> are not exact.
    /// </summary>
    public MissRatioCurves Curves(Traffic total, bool isApproximate, long exactFromBytes)
    {
        var byObjects = Curve(_hitsByObjects, total, isExact: _ => !isApproximate);
        var byBytes = Curve(_hitsByBytes, total, isExact: capacity => !isApproximate && capacity >= exactFromBytes);
        return new MissRatioCurves(byObjects, byBytes);
    }

    private static long CapacityOf(int bucket)
    {
        if (bucket == 0)
            return 1;
        var multiple = bucket % 2 == 1 ? 2L : 3L;
        return multiple << ((bucket - 1) / 2);
    }

    private static int BucketFor(long distance)
    {
        var bucket = Math.Max(0, (2 * BitOperations.Log2((ulong)distance)) - 1);
        while (CapacityOf(bucket) < distance)
            bucket++;
        return bucket;
    }

    private static List<CurvePoint> Curve(Traffic[] hitsByBucket, Traffic total, Func<long, bool> isExact)
    {
        var first = Array.FindIndex(hitsByBucket, hits => hits.Requests > 0);
        var last = Array.FindLastIndex(hitsByBucket, hits => hits.Requests > 0);
        if (first < 0)
            return [];

        var points = new List<CurvePoint>();
        var hitsSoFar = default(Traffic);
        for (var bucket = first; bucket <= last; bucket++)
        {
            hitsSoFar += hitsByBucket[bucket];
            var capacity = CapacityOf(bucket);
            var missRatio = Math.Max(0, 1 - ((double)hitsSoFar.Requests / total.Requests));
            var byteMissRatio = Math.Max(0, 1 - ((double)hitsSoFar.Bytes / total.Bytes));
            points.Add(new CurvePoint(capacity, missRatio, byteMissRatio, isExact(capacity)));
        }

        return points;
    }

    private static int LowestBit(int position) => position & -position;

    private Traffic SumBefore(int position)
    {
        var sum = default(Traffic);
        for (var node = position - 1; node > 0; node -= LowestBit(node))
            sum += _sums[node];
        return sum;
    }

    private void AddAt(int position, Traffic change)
    {
        _all += change;
        for (var node = position; node < _sums.Length; node += LowestBit(node))
            _sums[node] += change;
    }

    /// <summary>Renumbers the objects from 1 in the same order, and leaves at least half the positions free.</summary>
    private void Compact()
    {
        var length = Math.Max(_sums.Length, 2 * ((int)_all.Requests + 1));
        var oldSlotAt = _slotAt;
        var oldLastPosition = _lastPosition;
        _sums = new Traffic[length];
        _slotAt = new int[length];
        _lastPosition = 0;
        for (var oldPosition = 1; oldPosition <= oldLastPosition; oldPosition++)
        {
            var slot = oldSlotAt[oldPosition];
            ref var item = ref _objects[slot];
            if (item.Position != oldPosition)
                continue;

            _lastPosition++;
            item.Position = _lastPosition;
            _slotAt[_lastPosition] = slot;
            _sums[_lastPosition] = new Traffic(1, item.Size);
        }

        // Builds the Fenwick tree from its leaves, in linear time.
        for (var node = 1; node < length; node++)
        {
            var parent = node + LowestBit(node);
            if (parent < length)
                _sums[parent] += _sums[node];
        }
    }
}
