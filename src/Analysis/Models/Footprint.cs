namespace HierCache.Analysis.Models;

/// <summary>
/// The average footprint fp(w) of Xiang, Ding, Luo and Bao, "HOTL: a Higher Order Theory of Locality": the volume of
/// the distinct objects in a window of w ticks, averaged over all such windows of a stream.
/// </summary>
/// <param name="points">By rising window, from fp(0) to the whole stream. The curve is straight between them.</param>
internal sealed class Footprint(IReadOnlyList<Footprint.Point> points)
{
    public double At(double window)
    {
        foreach (var (low, high) in Segments())
        {
            if (high.Window > window)
                return double.Lerp(low.Volume, high.Volume, (window - low.Window) / (high.Window - low.Window));
        }

        return points[^1].Volume;
    }

    /// <summary>
    /// The inverse of the footprint: the ticks that it takes to fill a cache. A stream that never does is taken to go
    /// on at its mean pace.
    /// </summary>
    public double FillTime(double capacity)
    {
        foreach (var (low, high) in Segments())
        {
            if (high.Volume > capacity)
                return double.Lerp(low.Window, high.Window, (capacity - low.Volume) / (high.Volume - low.Volume));
        }

        var whole = points[^1];
        return whole.Volume > 0 ? whole.Window * capacity / whole.Volume : double.PositiveInfinity;
    }

    private IEnumerable<(Point Low, Point High)> Segments() => points.Zip(points.Skip(1));

    internal readonly record struct Point(double Window, double Volume);
}
