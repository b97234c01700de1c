using OxyPlot.Axes;

namespace HierCache.Client.Output;

/// <summary>
/// A log axis with at most about seven labels, at powers of ten or of two. OxyPlot's own may crowd its labels, or
/// have none.
/// </summary>
internal sealed class RoundLogAxis(bool binary) : LogarithmicAxis
{
    private const double MaxLabels = 7;

    public override void GetTickValues(
        out IList<double> majorLabelValues,
        out IList<double> majorTickValues,
        out IList<double> minorTickValues
    )
    {
        var ticks = Ticks();
        majorLabelValues = ticks;
        majorTickValues = ticks;
        minorTickValues = [];
    }

    private List<double> Ticks()
    {
        var radix = binary ? 2 : 10;
        var minPower = (int)Math.Floor(Math.Log(ClipMinimum, radix));
        var maxPower = (int)Math.Ceiling(Math.Log(ClipMaximum, radix));
        var span = maxPower - minPower;

        // A long axis skips powers. A short decimal one has room for labels between them.
        var stride = Math.Max(1, (int)Math.Ceiling((span - 1) / MaxLabels));
        double[] multiples = binary || span > 3 ? [1] : [1, 2, 5];

        var powers = Enumerable.Range(minPower, span + 1).Where(power => power % stride == 0);
        var ticks = powers.SelectMany(power => multiples.Select(multiple => multiple * Math.Pow(radix, power)));
        return [.. ticks.Where(tick => tick >= ClipMinimum && tick <= ClipMaximum)];
    }
}
