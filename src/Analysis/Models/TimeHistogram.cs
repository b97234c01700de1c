using HierCache.Caching.Storage;

namespace HierCache.Analysis.Models;

/// <summary>
/// Weighted times, in bins that widen with the time, so that its size is logarithmic in the longest. Each time under
/// 32 has its own bin, and each doubling after that has 16.
/// </summary>
internal sealed class TimeHistogram
{
    private const int PrecisionBits = 4;

    private SlotArray<Bin> _bins = new();
    private double _weight;

    public void Add(long time, double weight)
    {
        if (weight == 0)
            return;

        ref var bin = ref _bins[BinOf(time)];
        bin.Weight += weight;
        bin.WeightedTime += weight * time;
        _weight += weight;
    }

    /// <summary>
    /// The sum of weight * min(time, cap), for rising caps from 0 to below the limit. Each cap is the start of a bin,
    /// where the sum is exact.
    /// </summary>
    public IEnumerable<(long Cap, double Sum)> CappedSums(long limit)
    {
        var sumBelow = 0.0;
        var weightAbove = _weight;
        for (var index = 0; StartOf(index) < limit; index++)
        {
            var cap = StartOf(index);
            yield return (cap, sumBelow + (weightAbove * cap));
            sumBelow += _bins[index].WeightedTime;
            weightAbove -= _bins[index].Weight;
        }
    }

    private static int BinOf(long time)
    {
        var shift = Math.Max(0, (int)long.Log2(time) - PrecisionBits);
        return (shift << PrecisionBits) + (int)(time >> shift);
    }

    private static long StartOf(int bin)
    {
        var shift = Math.Max(0, (bin >> PrecisionBits) - 1);
        return (long)(bin - (shift << PrecisionBits)) << shift;
    }

    private record struct Bin(double Weight, double WeightedTime);
}
