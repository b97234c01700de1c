using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Statistics;

/// <summary>
/// Gathers a stream's statistics in one pass. Whenever it has more than <paramref name="maxObjects"/>, it drops half of
/// the keys, chosen by hash, and scales what it finds: the fixed-size sampling of Waldspurger et al.'s SHARDS.
/// </summary>
internal sealed class StreamCounter(
    bool withCurve,
    int maxObjects = StreamCounter.DefaultMaxObjects,
    bool sizesGrow = false
)
{
    public const int DefaultMaxObjects = 16_000_000;

    private const ulong SamplingSalt = 7;

    private readonly KeyTable<(long Requests, long Size)> _objects = new();
    private readonly LruStack? _stack = withCurve ? new() : null;

    // For the objects that have a Ttl: what an unlimited cache would know of its copy.
    private SlotArray<(double Expires, byte Version)> _copies = new();
    private Traffic _total;
    private Traffic _unavoidableMisses;
    private bool _hasTtls;
    private long _accesses;
    private long _storedBytes;
    private double _firstTime;
    private double _lastTime;
    private int _halvings;

    /// <summary>Requests whose size differs from that of the object's first request.</summary>
    public long SizeChanges { get; private set; }

    /// <summary>How many objects each sampled one stands for.</summary>
    public long Scale => 1L << _halvings;

    /// <summary>Of the accesses so far.</summary>
    public HitLimit Limit => new(_total, _unavoidableMisses);

    public void Add(ReadOnlySpan<Access> accesses)
    {
        for (var index = 0; index < accesses.Length; index++)
        {
            _objects.PrefetchAhead(accesses, index);
            Add(accesses[index]);
        }
    }

    public long RequestsFor(ulong key)
    {
        var slot = _objects.Find(key);
        return slot >= 0 ? _objects[slot].Requests : 0;
    }

    /// <summary>The most requested first. Under sampling, each stands for <see cref="Scale"/> ranks.</summary>
    public ulong[] KeysByPopularity()
    {
        var keys = _objects.Slots().Select(_objects.KeyAt).ToArray();
        var negatedCounts = Array.ConvertAll(keys, key => -RequestsFor(key));
        Array.Sort(negatedCounts, keys);
        return keys;
    }

    public StreamStatistics Summarize()
    {
        var (counts, sizes) = SortedCountsAndSizes();
        var objects = Math.Min(counts.Length * Scale, _accesses);
        var oneTimers = Math.Min(counts.LongCount(count => count == 1) * Scale, objects);
        var distinctBytes = Math.Min(sizes.Sum() * Scale, _storedBytes);
        var ranks = PowerLaw.LogSpacedRanks(1, counts.Length);
        var popularity = ranks.ConvertAll(rank => new RankCount(rank * Scale, counts[^rank]));
        var zipf = FitPopularity(popularity);
        var tail = FitSizeTail(sizes);
        var exactFromBytes = SizeChanges == 0 ? sizes.LastOrDefault() : long.MaxValue;
        return new StreamStatistics
        {
            Requests = _total.Requests,
            Bytes = _total.Bytes,
            Objects = objects,
            OneTimers = oneTimers,
            DistinctBytes = distinctBytes,
            Seconds = _lastTime - _firstTime,
            BestHitRatio = Limit.HitRatio,
            BestByteHitRatio = Limit.ByteHitRatio,
            ZipfSlope = zipf?.Slope,
            ZipfRSquared = zipf?.RSquared,
            TailIndex = tail?.Slope,
            TailRSquared = tail?.RSquared,
            SampleRate = 1.0 / Scale,
            Sizes = QuantilesOf(sizes),
            Popularity = popularity,
            LruCurve = _stack?.Curves(
                _total,
                isApproximate: _halvings > 0 || _hasTtls || (sizesGrow && SizeChanges > 0),
                exactFromBytes
            ),
        };
    }

    // One- and two-timers are left out: they are the floor that a finite trace puts under Zipf's law.
    private static PowerLaw? FitPopularity(List<RankCount> popularity)
    {
        var aboveFloor = popularity.Where(point => point.Requests > 2);
        return PowerLaw.FitTo(aboveFloor.Select(point => ((double)point.Rank, (double)point.Requests)));
    }

    // The tail is the largest tenth of the objects, without the very largest, which are noise.
    private static PowerLaw? FitSizeTail(long[] sortedSizes)
    {
        var firstRank = Math.Clamp(sortedSizes.Length / 1000, 1, 30);
        var ranks = PowerLaw.LogSpacedRanks(firstRank, sortedSizes.Length / 10);
        return PowerLaw.FitTo(ranks.Select(rank => ((double)sortedSizes[^rank], (double)rank)));
    }

    private static SizeQuantiles? QuantilesOf(long[] sortedSizes)
    {
        if (sortedSizes.Length == 0)
            return null;

        long Quantile(double share) => sortedSizes[(int)Math.Max(0, Math.Ceiling(share * sortedSizes.Length) - 1)];
        return new SizeQuantiles(
            Min: sortedSizes[0],
            P25: Quantile(0.25),
            P50: Quantile(0.5),
            P75: Quantile(0.75),
            P90: Quantile(0.9),
            P99: Quantile(0.99),
            Max: sortedSizes[^1],
            Mean: sortedSizes.Average()
        );
    }

    private void Add(in Access access)
    {
        // A removal only frees room. The next request's version shows the purge.
        if (access.Ttl.IsRemoval)
            return;
        if (_accesses == 0)
            _firstTime = access.Time;
        _lastTime = access.Time;
        _accesses++;
        _storedBytes += access.Size;
        _total.Add(access.Traffic);
        if (!IsInSample(access.Key))
            return;

        var slot = _objects.FindOrAdd(access.Key);
        ref var seen = ref _objects[slot];
        var isNew = seen.Requests == 0;
        var isLarger = sizesGrow && access.Size > seen.Size;
        seen.Requests++;
        if (!isNew && seen.Size != access.Size)
            SizeChanges += Scale;
        if (isNew || isLarger)
            seen.Size = access.Size;

        var isStored = !access.Ttl.IsUncacheable;
        var canHit = isStored && IsFresh(slot, access, isNew) && !isNew && !isLarger;
        var traffic = new Traffic(access.Traffic.Requests * Scale, access.Traffic.Bytes * Scale);
        if (!canHit)
            _unavoidableMisses.Add(traffic);
        if (isStored)
            _stack?.Touch(slot, seen.Size, hit: canHit ? traffic : default, Scale);

        while (_objects.Count > maxObjects)
            HalveSample();
    }

    /// <summary>The objects' request counts and sizes, each in ascending order of its own.</summary>
    private (long[] Counts, long[] Sizes) SortedCountsAndSizes()
    {
        var counts = new long[_objects.Count];
        var sizes = new long[_objects.Count];
        foreach (var (index, slot) in _objects.Slots().Index())
        {
            counts[index] = _objects[slot].Requests;
            sizes[index] = _objects[slot].Size;
        }

        Array.Sort(counts);
        Array.Sort(sizes);
        return (counts, sizes);
    }

    /// <summary>Whether a cache that never evicts would have a copy for it. The copy is renewed if not.</summary>
    private bool IsFresh(int slot, in Access access, bool isNew)
    {
        var ttl = access.Ttl;
        if (ttl.IsDefault)
            return true;

        _hasTtls = true;
        ref var copy = ref _copies[slot];
        if (!isNew && !ttl.MustRevalidate && copy.Version == ttl.Version && copy.Expires > access.Time)
            return true;
        copy = (ttl.IsKnown ? access.Time + ttl.Seconds : double.PositiveInfinity, ttl.Version);
        return false;
    }

    // Each halving asks for one more leading zero bit in the key's hash.
    private bool IsInSample(ulong key) => _halvings == 0 || SplitMix.Hash(key, SamplingSalt) >> (64 - _halvings) == 0;

    private void HalveSample()
    {
        _halvings++;
        var dropped = _objects.Slots().Where(slot => !IsInSample(_objects.KeyAt(slot))).ToList();
        foreach (var slot in dropped)
        {
            _stack?.Remove(slot);
            _objects.Remove(slot);
        }
    }
}
