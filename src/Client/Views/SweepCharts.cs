using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Views;

/// <summary>The charts of a sweep's report. Every row has a summary: failed rows are not charted.</summary>
internal sealed class SweepCharts(List<SweepRow> rows, List<Variation> dimensions)
{
    private const int MaxSeriesPerChart = 14;

    /// <summary>
    /// The numeric dimension with the most values goes along the x axis, and each combination of the others is a line.
    /// With no numeric dimension, each row is a group of bars.
    /// </summary>
    public IEnumerable<Block> ToBlocks()
    {
        var xDimension = dimensions.Where(IsNumeric).MaxBy(dimension => dimension.Values.Count);
        if (xDimension is null)
            return rows.Chunk(MaxSeriesPerChart).Select(HitRatioBars);
        return LineCharts(xDimension);
    }

    private static bool IsNumeric(Variation dimension) =>
        dimension.Values.Count > 1 && dimension.Values.All(value => Variation.Quantity(value) is not null);

    private static double NumberOf(string value) => Variation.Quantity(value)!.Value.Number;

    private static Axis AxisOf(Variation dimension)
    {
        var min = dimension.Values.Min(NumberOf);
        var max = dimension.Values.Max(NumberOf);
        var unit = Variation.Quantity(dimension.Values[^1])!.Value.Unit;
        if (unit == "B" && min > 0)
            return Axis.Size(dimension.Path);

        var label = unit == "" ? dimension.Path : $"{dimension.Path} ({unit.Trim()})";
        var isWideRange = min > 0 && max >= 8 * min;
        return new Axis(label, IsLog: isWideRange);
    }

    private static Series ToSeries(IGrouping<string, SweepRow> line, Variation xDimension, Measure measure)
    {
        return Series.Of(line.Key, line.OrderBy(X), X, row => measure.ValueOf(row.Summary!));

        double X(SweepRow row) => NumberOf(row.ValueOf(xDimension));
    }

    private BarChart HitRatioBars(SweepRow[] chunk)
    {
        var groups = new List<BarGroup>();
        foreach (var row in chunk)
        {
            var summary = row.Summary!;
            groups.Add(new BarGroup(row.Label(dimensions), [summary.HitRatio.Mean, summary.ByteHitRatio.Mean]));
        }

        return new BarChart("Hit ratios", ["requests", "bytes"], groups);
    }

    private IEnumerable<Figure> LineCharts(Variation xDimension)
    {
        var xAxis = AxisOf(xDimension);
        var otherDimensions = dimensions.FindAll(dimension => dimension != xDimension);
        var lines = rows.GroupBy(row => row.Label(otherDimensions));
        foreach (var chunk in lines.Chunk(MaxSeriesPerChart))
        {
            foreach (var measure in Measures())
            {
                var title = $"{measure.Name} against {xDimension.Path}";
                var series = Array.ConvertAll(chunk, line => ToSeries(line, xDimension, measure));
                yield return new Figure(new Chart(title, xAxis, measure.Axis, series));
            }
        }
    }

    private IEnumerable<Measure> Measures()
    {
        yield return new("Hit ratio", Axis.Percent("Hit ratio"), summary => summary.HitRatio.Mean);
        yield return new("Byte hit ratio", Axis.Percent("Byte hit ratio"), summary => summary.ByteHitRatio.Mean);
        if (rows.Exists(row => row.Summary!.TotalTime is not null))
            yield return new("Latency", new Axis("Mean total time (ms)"), summary => 1000 * summary.TotalTime?.Mean);
        else
            yield return new("Levels climbed", new Axis("Mean hops"), summary => summary.MeanHops.Mean);

        if (rows.Exists(row => row.Summary!.DiskWrittenBytesPerDay is not null))
            yield return new("Disk writes", Axis.Size("Written per day"), summary =>
                summary.DiskWrittenBytesPerDay?.Mean
            );
    }

    private sealed record Measure(string Name, Axis Axis, Func<SeedSummary, double?> ValueOf);
}
