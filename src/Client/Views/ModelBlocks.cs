using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>The tables and charts that only a model's result has.</summary>
internal static class ModelBlocks
{
    private static readonly Axis TimeAxis = new("Time (ms)");

    public static IEnumerable<Block> Tables(RunResult result, ModelResult model)
    {
        if (model.Name == "rodriguez")
            yield return LoadTable(result);

        if (model.Schemes is { } schemes)
        {
            yield return new Heading("The same tree under each scheme");
            yield return SchemeTable(schemes);
        }

        foreach (var advice in model.Advice)
            yield return new Paragraph(advice);
    }

    public static IEnumerable<Figure> Figures(ModelResult model)
    {
        var schemes = SchemesToChart(model.Schemes ?? []);
        if (schemes.Count > 1)
            yield return new Figure(LatencyByGroupSize(schemes));
        if (model.ByPopularity is { } points)
            yield return new Figure(ConnectionTimeByPopularity(points));
    }

    private static Table LoadTable(RunResult result)
    {
        var table = new TableBuilder<LevelResult>(result.Levels);
        table.AddText("Level", level => level.Name);
        table.AddNumber("Served by here", ServedAtOrBelow);
        table.AddNumber("Load of each", level => Units.FormatNumber(level.RequestsPerSecond ?? 0) + "/s");
        table.AddNumber("Disk of each", level => Format.Bytes((double)level.HeldBytes / level.Caches));
        return table.Build();

        string ServedAtOrBelow(LevelResult level) =>
            Format.Percent(result.Requests - level.ForwardedRequests, result.Requests);
    }

    private static Table SchemeTable(IReadOnlyList<SchemeFigures> schemes)
    {
        var table = new TableBuilder<SchemeFigures>(schemes);
        table.AddText("Scheme", scheme => scheme.Scheme);
        table.AddNumber("Group", scheme => Format.Count(scheme.Group));
        table.AddNumber("Hits", scheme => Format.Percent(scheme.HitRatio));
        table.AddNumber("Connection", scheme => Format.Seconds(scheme.ConnectionTime));
        table.AddNumber("Transmission", TransmissionTime);
        table.AddNumber("Disk", scheme => Format.Bytes(scheme.DiskBytes));
        return table.Build();

        static string TransmissionTime(SchemeFigures scheme) =>
            scheme.TransmissionTime is { } time ? Format.Seconds(time) : "overloaded";
    }

    /// <summary>The distributed scheme is left off the curve where there are hybrid schemes to draw.</summary>
    private static List<SchemeFigures> SchemesToChart(IReadOnlyList<SchemeFigures> schemes)
    {
        var hasHybrid = schemes.Any(scheme => scheme.Scheme == "hybrid");
        if (!hasHybrid)
            return [.. schemes];
        return [.. schemes.Where(scheme => scheme.Scheme != "distributed")];
    }

    private static Chart LatencyByGroupSize(List<SchemeFigures> schemes)
    {
        var connection = InMilliseconds("connection", scheme => scheme.ConnectionTime);
        var total = InMilliseconds("connection and transmission", TotalTime);
        var title = "Latency against the size of the groups, by the model";
        return new Chart(title, Axis.Log("Cooperating caches k"), TimeAxis, [connection, total]);

        Series InMilliseconds(string name, Func<SchemeFigures, double?> secondsOf) =>
            Series.Of(name, schemes, scheme => scheme.Group, scheme => 1000 * secondsOf(scheme));

        static double? TotalTime(SchemeFigures scheme) => scheme.ConnectionTime + scheme.TransmissionTime;
    }

    private static Chart ConnectionTimeByPopularity(IReadOnlyList<PopularityPoint> points) =>
        Charts.ByPopularity(
            "Connection time by popularity, by the model",
            TimeAxis,
            [
                ("wanted at every edge", points, point => 1000 * point.ConnectionTime),
                ("wanted at two far edges", points, point => 1000 * point.HeterogeneousConnectionTime),
            ]
        );
}
