using MathNet.Numerics;

namespace HierCache.Workloads.Statistics;

/// <summary>A straight line on log-log axes. <c>Slope</c> is negated, so it is positive if the line falls.</summary>
internal sealed record PowerLaw(double Slope, double RSquared)
{
    private const int PointsPerDecade = 10;
    private const int MaxDecades = 10;

    /// <summary>
    /// Ranks to fit by. They are evenly spaced on a log scale, so that the many unpopular objects do not outweigh the
    /// few popular ones.
    /// </summary>
    public static List<int> LogSpacedRanks(int first, int last)
    {
        if (last < first)
            return [];

        var ranks = new List<int>();
        for (var step = 0; step < MaxDecades * PointsPerDecade; step++)
        {
            var rank = Math.Round(first * Math.Pow(10, (double)step / PointsPerDecade));
            if (rank >= last)
                break;
            ranks.Add((int)rank);
        }

        ranks.Add(last);
        return [.. ranks.Distinct()];
    }

    /// <summary>By least squares. Null with fewer than three different values of X.</summary>
    public static PowerLaw? FitTo(IEnumerable<(double X, double Y)> points)
    {
        var x = points.Select(point => Math.Log(point.X)).ToArray();
        var y = points.Select(point => Math.Log(point.Y)).ToArray();
        if (x.Distinct().Count() < 3)
            return null;
        if (y.Distinct().Count() == 1)
            return new PowerLaw(Slope: 0, RSquared: 1);

        var (intercept, slope) = Fit.Line(x, y);
        var fitted = x.Select(value => intercept + (slope * value));
        return new PowerLaw(-slope, GoodnessOfFit.RSquared(fitted, y));
    }
}
