using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

internal struct PoissonClock(double rate, ulong seed)
{
    private readonly double _meanGap = 1 / rate;
    private SplitMix _random = new(seed, RandomPurpose.Arrivals);
    private double _now;

    public double Next() => _now -= Math.Log(_random.NextFraction()) * _meanGap;
}
