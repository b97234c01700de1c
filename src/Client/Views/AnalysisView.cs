using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Charting;
using HierCache.Analysis.Traces;
using HierCache.Client.Output;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Views;

/// <summary>The result of <c>analyze</c>.</summary>
internal sealed class AnalysisView(TraceAnalysis trace, IReadOnlyList<string> files) : IView
{
    private const int MaxCurveRows = 12;

    public IEnumerable<string> Warnings => trace.Warnings;

    private bool HasSizes => trace.Sizes is not null;

    private MissRatioCurves Curves => trace.LruCurve!;

    public string ToJson() => JsonSerializer.Serialize(trace, AnalysisJson.Default.TraceAnalysis);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return ["measure", "capacity", "value"];
        yield return ["requests", null, trace.Requests];
        yield return ["bytes", null, trace.Bytes];
        yield return ["objects", null, trace.Objects];
        yield return ["oneTimers", null, trace.OneTimers];
        yield return ["distinctBytes", null, trace.DistinctBytes];
        yield return ["bestHitRatio", null, trace.BestHitRatio];
        yield return ["bestByteHitRatio", null, trace.BestByteHitRatio];
        yield return ["medianSize", null, trace.Sizes?.P50];
        yield return ["zipfSlope", null, trace.ZipfSlope];
        yield return ["zipfRSquared", null, trace.ZipfRSquared];
        yield return ["tailIndex", null, trace.TailIndex];
        yield return ["tailRSquared", null, trace.TailRSquared];

        foreach (var parameter in trace.Queries?.Parameters ?? [])
            yield return [$"ignoreQueryGain:{parameter.Name}", null, parameter.Gain];
        if (trace.Queries is { } queries)
            yield return ["sortQueryGain", null, queries.SortGain];

        foreach (var point in Curves.ByBytes)
            yield return ["missRatioByBytes", point.Capacity, point.MissRatio];
        foreach (var point in Curves.ByBytes)
            yield return ["byteMissRatioByBytes", point.Capacity, point.ByteMissRatio];
        foreach (var point in Curves.ByObjects)
            yield return ["missRatioByObjects", point.Capacity, point.MissRatio];
    }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(Summary());
        yield return MeasureTable();
        foreach (var block in InputNotes.Of(trace.Input).Concat(LogNotes.OfLog(trace.Input)))
            yield return block;
        foreach (var block in trace.Queries is { } queries ? QueryBlocks(queries) : [])
            yield return block;

        var points = CurvePointsToShow();
        if (points.Count == 0)
            yield break;

        yield return new Heading("One LRU cache");
        yield return CurveTable(points);
        if (points.Exists(point => !point.Exact))
        {
            yield return new Paragraph(
                "~ A replay may differ: keys were sampled, or copies expire, change size or exceed the cache."
            );
        }
    }

    public IEnumerable<Block> ToReportBlocks() =>
        [
            new Figure(Charts.HitRatioBySize("Hit ratio of one LRU cache against its size", Curves)),
            new Figure(Charts.RankFrequency("Popularity", [("trace", trace)])),
            new Heading("Trace"),
            new Listing(string.Join('\n', files)),
        ];

    private static string FormatMissRatio(double ratio, bool isExact) =>
        isExact ? Format.Percent(ratio) : "~" + Format.Percent(ratio);

    private IEnumerable<Block> QueryBlocks(QueryCosts queries)
    {
        yield return new Heading("Query parameters that cost hits");
        if (queries.Parameters.Count > 0)
        {
            var table = new TableBuilder<ParameterCost>([.. queries.Parameters]);
            table.AddText("Ignoring", cost => cost.Name == "*" ? "* (the whole query)" : cost.Name);
            table.AddNumber("More hits", cost => Format.Count(cost.Hits));
            table.AddNumber("Hit ratio", cost => "+" + Format.Percent(cost.Gain));
            table.AddNumber("Other size", cost => Format.Percent(cost.OtherSizeShare));
            yield return table.Build();
            yield return new Paragraph(
                "Each alone, with unlimited space. Other size: the new hits whose response had another size, "
                    + "a sign that the parameter picks the content. A route ignores one with key.ignoreQuery."
            );
        }

        if (queries.SortGain > 0)
            yield return new Paragraph($"A route's key.sortQuery would add {Format.Percent(queries.SortGain)}.");
        if (queries.Requests < trace.Requests)
            yield return new Paragraph($"These figures are of the first {queries.Requests:N0} requests.");
    }

    private string Summary()
    {
        var served = $"{Format.Percent(trace.BestHitRatio)} of the requests";
        if (HasSizes)
            served += $" and {Format.Percent(trace.BestByteHitRatio)} of the bytes";
        return $"Over the whole trace, an unlimited cache that starts empty could serve {served}.";
    }

    private Table MeasureTable()
    {
        var duration = trace.Seconds > 0 ? $" in {Format.Seconds(trace.Seconds)}" : "";
        var objectShare = Format.Percent(trace.Objects, trace.Requests);
        var oneTimerShare = Format.Percent(trace.OneTimers, trace.Objects);
        List<string[]> rows =
        [
            ["Requests", Format.Count(trace.Requests) + duration],
            ["Objects", $"{trace.Objects:N0} ({objectShare} of requests)"],
            ["One-timers", $"{trace.OneTimers:N0} ({oneTimerShare} of objects)"],
            ["Zipf slope (R²)", Format.Fit(trace.ZipfSlope, trace.ZipfRSquared)],
        ];
        if (trace.Sizes is { } sizes)
            rows.AddRange(SizeRows(sizes));
        return new Table(["Measure", "Value"], rows, TextColumns: 2);
    }

    private IEnumerable<string[]> SizeRows(SizeQuantiles sizes)
    {
        var percentiles = $"90% under {Format.Bytes(sizes.P90)}, 99% under {Format.Bytes(sizes.P99)}";
        yield return ["Bytes", $"{Format.Bytes(trace.Bytes)}; {Format.Bytes(trace.DistinctBytes)} distinct"];
        yield return ["Object size", $"median {Format.Bytes(sizes.P50)}, mean {Format.Bytes(sizes.Mean)}"];
        yield return ["Larger objects", $"{percentiles}, largest {Format.Bytes(sizes.Max)}"];
        yield return ["Tail index (R²)", Format.Fit(trace.TailIndex, trace.TailRSquared)];
    }

    /// <summary>The largest capacities that are powers of two, and the end of the curve.</summary>
    private List<CurvePoint> CurvePointsToShow()
    {
        var curve = HasSizes ? Curves.ByBytes : Curves.ByObjects;
        var points = curve.Where(point => long.IsPow2(point.Capacity) || point == curve[^1]);
        return [.. points.TakeLast(MaxCurveRows)];
    }

    private Table CurveTable(List<CurvePoint> points)
    {
        var table = new TableBuilder<CurvePoint>(points);
        table.AddNumber("Capacity", point => HasSizes ? Format.Bytes(point.Capacity) : $"{point.Capacity:N0} objects");
        table.AddNumber("Miss ratio", point => FormatMissRatio(point.MissRatio, point.Exact));
        if (HasSizes)
            table.AddNumber("Byte miss ratio", point => FormatMissRatio(point.ByteMissRatio, point.Exact));
        return table.Build();
    }
}
