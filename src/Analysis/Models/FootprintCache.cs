using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Analysis.Models;

/// <summary>
/// An LRU cache as the footprint model sees it. It has no eviction order and no account of its room: a copy is still
/// there if its reuse time is at most the cache's fill time, by its <see cref="FillClock"/>.
/// </summary>
internal sealed class FootprintCache(CacheSettings settings, SizeChange sizeChange, IReadOnlyList<Stretch> stretches)
{
    // One fill time, and a little for rounding: a loop that just fits a cache hits.
    private const double Residence = 1 + 1e-9;

    private readonly FillClock _clock = new(stretches);

    // The latest copy of each object that was ever stored. Nothing is removed, so the slots run from 0 to Count - 1.
    private readonly KeyTable<LastCopy> _copies = new();
    private CacheCounts _counts;
    private (long Ticks, double Fills) _warmupEnd;

    // When the latest request began, in fill times.
    private double _now;

    public void StartCounting()
    {
        _counts = default;
        _warmupEnd = (_clock.Ticks, _clock.Fills);
    }

    /// <summary>On a hit, when the copy expires. Null on a miss, which <see cref="Store"/> must follow.</summary>
    public double? LookUp(in Request request)
    {
        _now = _clock.Fills;
        _clock.Advance(TicksOf(request));
        _counts.CountRequest(request);
        var slot = _copies.Find(request.Key);
        if (slot >= 0 && Reuse(ref _copies[slot], request))
        {
            _counts.CountHit(request);
            return _copies[slot].Expires;
        }

        _counts.CountForwarded(request);
        return null;
    }

    public void Store(in Request request, double expires)
    {
        var slot = _copies.Find(request.Key);
        if (slot >= 0 && _copies[slot].IsKept)
        {
            // A revalidation renews the copy, and writes no new one.
            _copies[slot].Expires = Math.Max(_copies[slot].Expires, expires);
            return;
        }

        var isWorthKeeping = expires > request.Time || request.Ttl.IsStored;
        if (!isWorthKeeping || request.Ttl.IsRemoval || !settings.AdmitsSize(request.Size))
            return;

        _copies[_copies.FindOrAdd(request.Key)] = new LastCopy(_now, request.Size, expires, request.Ttl.Version);
        _counts.StoredBytes += request.Size;
    }

    /// <summary>A request that can leave no copy takes no time.</summary>
    public long TicksOf(in Request request)
    {
        var leavesNothing = request.Ttl.IsUncacheable || request.Ttl.IsRemoval || !settings.AdmitsSize(request.Size);
        return leavesNothing ? 0 : settings.ModelledCapacity.Weigh(request.Size);
    }

    /// <summary>The room that an object takes just after a request for it.</summary>
    public long WeightOf(ulong key)
    {
        var slot = _copies.Find(key);
        return slot >= 0 && _copies[slot].IsKept ? settings.ModelledCapacity.Weigh(_copies[slot].Size) : 0;
    }

    /// <summary>The counts at the end of a workload that was counted for so many seconds.</summary>
    public CacheCounts Counts(double seconds)
    {
        var counts = _counts;
        for (var slot = 0; slot < _copies.Count; slot++)
        {
            var copy = _copies[slot];
            if (!copy.IsKept)
                continue;
            if (IsResident(copy))
                counts.Held.Add(new Traffic(1, copy.Size));
            else if (LeftAfterWarmup(copy))
                counts.Evictions++;
        }

        counts.Held = WithinCapacity(counts.Held);
        var fills = _clock.Fills - _warmupEnd.Fills;
        counts.IdleSeconds = fills > 0 ? counts.Evictions * seconds / fills : 0;
        return counts;
    }

    public double TicksPerSecond(double seconds) => (_clock.Ticks - _warmupEnd.Ticks) / seconds;

    private bool IsResident(in LastCopy copy) => _now - copy.LastUse <= Residence;

    private bool LeftAfterWarmup(in LastCopy copy) => copy.LastUse + Residence >= _warmupEnd.Fills;

    /// <summary>Whether the copy serves the request. One that does not is dropped, unless it can be renewed.</summary>
    private bool Reuse(ref LastCopy copy, in Request request)
    {
        if (!copy.IsKept)
            return false;
        if (!IsResident(copy))
        {
            _counts.Evictions += LeftAfterWarmup(copy) ? 1 : 0;
            copy.IsKept = false;
            return false;
        }

        if (request.Ttl.IsRemoval)
        {
            copy.IsKept = false;
            return false;
        }

        var isFresh = copy.Expires > request.Time;
        if (!isFresh)
            _counts.Expired++;
        else if (copy.Size != request.Size)
            _counts.SizeChanges++;

        var isCurrent = IsCurrent(copy, request);
        var serves = isCurrent && isFresh && !request.Ttl.MustRevalidate;
        copy.IsKept = serves || (isCurrent && request.Ttl.IsStored);
        copy.LastUse = _now;
        return serves;
    }

    /// <summary>Whether the copy is of the response that the request asks for, fresh or not.</summary>
    private bool IsCurrent(in LastCopy copy, in Request request)
    {
        if (!request.Ttl.IsDefault && copy.Version != request.Ttl.Version)
            return false;

        return sizeChange switch
        {
            SizeChange.Refetch => copy.Size == request.Size,
            SizeChange.Grow => copy.Size >= request.Size,
            _ => true,
        };
    }

    /// <summary>Only the average window fits the capacity. The last one may hold more.</summary>
    private Traffic WithinCapacity(Traffic held)
    {
        var capacity = settings.Capacity;
        var volume = capacity.Unit == CapacityUnit.Objects ? held.Requests : held.Bytes;
        if (volume <= capacity.Amount)
            return held;

        long Scaled(long amount) => (long)((Int128)amount * capacity.Amount / volume);
        return new Traffic(Scaled(held.Requests), Scaled(held.Bytes));
    }

    private record struct LastCopy(double LastUse, long Size, double Expires, byte Version, bool IsKept = true);
}
