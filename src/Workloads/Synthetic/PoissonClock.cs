using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>The arrival times of a Poisson process, in seconds from the start.</summary>
internal struct PoissonClock(double rate, ulong seed)
{
    private readonly double _meanGap = 1 / rate;
    private SplitMix _random = new(seed, RandomPurpose.Arrivals);
    private double _now;

    public double Next()
    {
        var gap = -Math.Log(_random.NextFraction()) * _meanGap;
        _now += gap;
        return _now;
    }
}
