using HierCache.Caching;
using HierCache.Caching.Storage;
using MathNet.Numerics;

namespace HierCache.Workloads.Statistics;

/// <summary>
/// Gathers a stream's statistics in one pass. Past <paramref name="maxObjects"/> it keeps a half of the keys, chosen by
/// hash, as often as it must, and scales what it finds: the fixed-size sampling of Waldspurger et al.'s SHARDS.
/// </summary>
internal sealed class StreamCounter(bool withCurve, int maxObjects = StreamCounter.DefaultMaxObjects)
{
    public const int DefaultMaxObjects = 16_000_000;

    private const int PointsPerDecade = 10;

    private readonly KeyTable<(long Requests, long Size)> _objects = new();
    private readonly LruStack? _stack = withCurve ? new() : null;
    private Traffic _total;
    private (double First, double Last) _times;
    private int _halvings;

    /// <summary>Requests for another size than the object's first.</summary>
    public long SizeChanges { get; private set; }

    public long Scale => 1L << _halvings;

    public void Prefetch(ulong key) => _objects.Prefetch(key);

    public void Add(ulong key, long size, double time)
    {
        _times = (_total.Requests == 0 ? time : _times.First, time);
        _total.Add(size);
        if (!IsSampled(key))
            return;

        var slot = _objects.FindOrAdd(key);
        ref var seen = ref _objects[slot];
        if (seen.Requests++ == 0)
            seen.Size = size;
        SizeChanges += seen.Size == size ? 0 : Scale;
        _stack?.Touch(slot, seen.Size, size, Scale);
        while (_objects.Count > maxObjects)
            Halve();
    }

    public long RequestsFor(ulong key) => _objects.Find(key) is >= 0 and var slot ? _objects[slot].Requests : 0;

    /// <summary>The most requested first. Under sampling, each stands for as many ranks as the sample's scale.</summary>
    public ulong[] KeysByPopularity()
    {
        var keys = _objects.Slots().Select(_objects.KeyAt).ToArray();
        Array.Sort(Array.ConvertAll(keys, key => -RequestsFor(key)), keys);
        return keys;
    }

    public StreamStatistics Summarize()
    {
        var counts = new long[_objects.Count];
        var sizes = new long[_objects.Count];
        foreach (var (index, slot) in _objects.Slots().Index())
            (counts[index], sizes[index]) = _objects[slot];
        Array.Sort(counts);
        Array.Sort(sizes);

        var objects = Math.Min(counts.Length * Scale, _total.Requests);
        var distinctBytes = Math.Min(sizes.Sum() * Scale, _total.Bytes);
        List<RankCount> popularity =
        [
            .. Ranks(1, counts.Length).Select(rank => new RankCount(rank * Scale, counts[^rank])),
        ];

        // One- and two-timers are the floor that a finite trace puts under Zipf's law, and the few largest sizes are noise.
        var zipf = FitPowerLaw(
            popularity.Where(point => point.Requests > 2).Select(point => ((double)point.Rank, (double)point.Requests))
        );
        var tail = FitPowerLaw(
            Ranks(Math.Clamp(sizes.Length / 1000, 1, 30), sizes.Length / 10)
                .Select(rank => ((double)sizes[^rank], (double)rank))
        );
        long Quantile(double share) => sizes[(int)Math.Max(0, Math.Ceiling(share * sizes.Length) - 1)];
        return new StreamStatistics
        {
            Requests = _total.Requests,
            Bytes = _total.Bytes,
            Objects = objects,
            OneTimers = Math.Min(counts.LongCount(count => count == 1) * Scale, objects),
            DistinctBytes = distinctBytes,
            Seconds = _times.Last - _times.First,
            BestHitRatio = _total.Requests == 0 ? 0 : 1 - ((double)objects / _total.Requests),
            BestByteHitRatio = _total.Requests == 0 ? 0 : 1 - ((double)distinctBytes / _total.Bytes),
            ZipfSlope = zipf?.Slope,
            ZipfRSquared = zipf?.RSquared,
            TailIndex = tail?.Slope,
            TailRSquared = tail?.RSquared,
            SampleRate = 1.0 / Scale,
            Sizes =
                sizes.Length == 0
                    ? null
                    : new SizeQuantiles(
                        sizes[0],
                        Quantile(0.25),
                        Quantile(0.5),
                        Quantile(0.75),
                        Quantile(0.9),
                        Quantile(0.99),
                        sizes[^1],
                        sizes.Average()
                    ),
            Popularity = popularity,
            LruCurve = _stack?.Curves(
                _total,
                isWhole: _halvings == 0,
                exactFromBytes: SizeChanges == 0 ? sizes.LastOrDefault() : long.MaxValue
            ),
        };
    }

    /// <summary>Evenly spaced on a log scale, so that the many unpopular objects do not outweigh the few popular ones.</summary>
    private static IEnumerable<int> Ranks(int first, int last) =>
        last < first
            ? []
            : Enumerable
                .Range(0, 10 * PointsPerDecade)
                .Select(step => Math.Round(first * Math.Pow(10, (double)step / PointsPerDecade)))
                .TakeWhile(rank => rank < last)
                .Select(rank => (int)rank)
                .Append(last)
                .Distinct();

    /// <summary>Least squares on log-log axes, with the slope's sign turned. Null without three different points.</summary>
    private static (double Slope, double RSquared)? FitPowerLaw(IEnumerable<(double X, double Y)> points)
    {
        var x = points.Select(point => Math.Log(point.X)).ToArray();
        var y = points.Select(point => Math.Log(point.Y)).ToArray();
        if (x.Distinct().Count() < 3)
            return null;
        if (y.Distinct().Count() == 1)
            return (0, 1);
        var (intercept, slope) = Fit.Line(x, y);
        return (-slope, GoodnessOfFit.RSquared(x.Select(value => intercept + (slope * value)), y));
    }

    private bool IsSampled(ulong key) => _halvings == 0 || SplitMix.Hash(key, 7) >> (64 - _halvings) == 0;

    private void Halve()
    {
        _halvings++;
        foreach (var slot in _objects.Slots().Where(slot => !IsSampled(_objects.KeyAt(slot))).ToList())
        {
            _stack?.Forget(slot);
            _objects.Remove(slot);
        }
    }
}
