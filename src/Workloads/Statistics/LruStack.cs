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
    // Capacities go 1, 2, 3, 4, 6, 8, 12, ...
    private const int Steps = 124;

    private readonly Traffic[] _hitsByObjects = new Traffic[Steps];
    private readonly Traffic[] _hitsByBytes = new Traffic[Steps];
    private SlotArray<(int Place, long Size)> _objects = new();

    // Places count from 1 and only rise. When they run out, the objects close ranks.
    private Traffic[] _sums = new Traffic[1024];
    private int[] _slotAt = new int[1024];
    private int _lastPlace;
    private Traffic _all;

    /// <summary>Under sampling, each object stands for <paramref name="scale"/> of them.</summary>
    public void Touch(int slot, long storedSize, long requestedSize, long scale)
    {
        if (_objects[slot].Place is > 0 and var place)
        {
            var older = SumBefore(place);
            var hit = new Traffic(scale, requestedSize * scale);
            _hitsByObjects[StepFor((_all.Requests - older.Requests) * scale)] += hit;
            _hitsByBytes[StepFor((_all.Bytes - older.Bytes) * scale)] += hit;
            Forget(slot);
        }

        if (_lastPlace + 1 == _sums.Length)
            CloseRanks();
        _objects[slot] = (++_lastPlace, storedSize);
        _slotAt[_lastPlace] = slot;
        Change(_lastPlace, new Traffic(1, storedSize));
    }

    public void Forget(int slot)
    {
        Change(_objects[slot].Place, new Traffic(-1, -_objects[slot].Size));
        _objects[slot] = default;
    }

    /// <summary>A replay lets no object larger than the cache in, and the stack cannot tell that, so small capacities in bytes are not exact.</summary>
    public MissRatioCurves Curves(Traffic total, bool isWhole, long exactFromBytes) =>
        new(
            Curve(_hitsByObjects, total, capacity => isWhole),
            Curve(_hitsByBytes, total, capacity => isWhole && capacity >= exactFromBytes)
        );

    private static long CapacityAt(int step) => step == 0 ? 1 : (long)(3 - (step % 2)) << ((step - 1) / 2);

    private static int StepFor(long distance)
    {
        var step = Math.Max(0, (2 * BitOperations.Log2((ulong)distance)) - 1);
        while (CapacityAt(step) < distance)
            step++;
        return step;
    }

    private static List<CurvePoint> Curve(Traffic[] hitsByStep, Traffic total, Func<long, bool> isExact)
    {
        var points = new List<CurvePoint>();
        var hits = default(Traffic);
        for (
            int step = Array.FindIndex(hitsByStep, found => found.Requests > 0),
                last = Array.FindLastIndex(hitsByStep, found => found.Requests > 0);
            step >= 0 && step <= last;
            step++
        )
        {
            hits += hitsByStep[step];
            points.Add(
                new CurvePoint(
                    CapacityAt(step),
                    Math.Max(0, 1 - ((double)hits.Requests / total.Requests)),
                    Math.Max(0, 1 - ((double)hits.Bytes / total.Bytes)),
                    isExact(CapacityAt(step))
                )
            );
        }

        return points;
    }

    private Traffic SumBefore(int place)
    {
        var sum = default(Traffic);
        for (place--; place > 0; place &= place - 1)
            sum += _sums[place];
        return sum;
    }

    private void Change(int place, Traffic change)
    {
        _all += change;
        for (; place < _sums.Length; place += place & -place)
            _sums[place] += change;
    }

    private void CloseRanks()
    {
        var length = Math.Max(_sums.Length, 2 * ((int)_all.Requests + 1));
        var slotAt = _slotAt;
        var places = _lastPlace;
        _sums = new Traffic[length];
        _slotAt = new int[length];
        _lastPlace = 0;
        for (var old = 1; old <= places; old++)
        {
            ref var item = ref _objects[slotAt[old]];
            if (item.Place != old)
                continue;
            item.Place = ++_lastPlace;
            _slotAt[_lastPlace] = slotAt[old];
            _sums[_lastPlace] = new Traffic(1, item.Size);
        }

        for (var place = 1; place < length; place++)
        {
            if (place + (place & -place) is var parent && parent < length)
                _sums[parent] += _sums[place];
        }
    }
}
