using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Draws ranks with probability proportional to rank^-alpha by Hörmann and Derflinger's rejection-inversion, which
/// needs no table: memory does not depend on the number of objects.
/// </summary>
internal sealed class ZipfSampler
{
    private readonly long _objects;
    private readonly double _alpha;
    private readonly double _rise;
    private readonly double _lowestArea;
    private readonly double _areaRange;
    private readonly double _surelyAccepted;

    public ZipfSampler(long objects, double alpha)
    {
        // So near to 1 the general formula loses its digits, and the logarithm is as good.
        _rise = Math.Abs(1 - alpha) < 1e-7 ? 0 : 1 - alpha;
        _objects = objects;
        _alpha = 1 - _rise;
        _lowestArea = Area(1.5) - 1;
        _areaRange = Area(objects + 0.5) - _lowestArea;
        _surelyAccepted = 2 - PointOf(Area(2.5) - Math.Pow(2, -_alpha));
    }

    // Each rank owns a strip of the area under x^-alpha, and accepts the part of it that equals its weight.
    public long Next(ref SplitMix random)
    {
        while (true)
        {
            var area = _lowestArea + (random.NextFraction() * _areaRange);
            var point = PointOf(area);
            var rank = Math.Clamp((long)(point + 0.5), 1, _objects);
            if (rank - point <= _surelyAccepted || area >= Area(rank + 0.5) - Math.Pow(rank, -_alpha))
                return rank;
        }
    }

    private double Area(double point) => _rise == 0 ? Math.Log(point) : Math.Pow(point, _rise) / _rise;

    private double PointOf(double area) => _rise == 0 ? Math.Exp(area) : Math.Pow(area * _rise, 1 / _rise);
}
