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
    private readonly double _oneMinusAlpha;
    private readonly double _minArea;
    private readonly double _areaRange;
    private readonly double _quickAcceptDistance;

    public ZipfSampler(long objects, double alpha)
    {
        // For an alpha this near to 1 the general formula loses precision, and the logarithm is as good.
        _oneMinusAlpha = Math.Abs(1 - alpha) < 1e-7 ? 0 : 1 - alpha;
        _objects = objects;
        _alpha = 1 - _oneMinusAlpha;
        _minArea = Area(1.5) - 1;
        _areaRange = Area(objects + 0.5) - _minArea;
        _quickAcceptDistance = 2 - InverseArea(Area(2.5) - Math.Pow(2, -_alpha));
    }

    // Each rank owns a strip of the area under x^-alpha, and accepts the part of it that equals its weight.
    public long Next(ref SplitMix random)
    {
        while (true)
        {
            var area = _minArea + (random.NextFraction() * _areaRange);
            var point = InverseArea(area);
            var rank = Math.Clamp((long)(point + 0.5), 1, _objects);
            if (rank - point <= _quickAcceptDistance || area >= Area(rank + 0.5) - Math.Pow(rank, -_alpha))
                return rank;
        }
    }

    // The integral of x^-alpha.
    private double Area(double point) =>
        _oneMinusAlpha == 0 ? Math.Log(point) : Math.Pow(point, _oneMinusAlpha) / _oneMinusAlpha;

    private double InverseArea(double area) =>
        _oneMinusAlpha == 0 ? Math.Exp(area) : Math.Pow(area * _oneMinusAlpha, 1 / _oneMinusAlpha);
}
