using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Charting;
using HierCache.Analysis.Traces;
using HierCache.Client.Output;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Views;

internal sealed class AnalysisView(TraceAnalysis trace, IReadOnlyList<string> files) : IView
{
    private const int MostCurveRows = 12;

    public IEnumerable<string> Warnings => trace.Warnings;

    public static IEnumerable<Block> Compare(IReadOnlyList<StreamStatistics> streams) =>
        [
            new Heading("What each level filters"),
            Table.Of(
                streams,
                textColumns: 1,
                ("Stream", stream => stream.Name),
                ("Requests", stream => Format.Count(stream.Requests)),
                ("Unique", stream => Format.Percent(stream.Objects, stream.Requests)),
                ("One-timers", stream => Format.Percent(stream.OneTimers, stream.Objects)),
                ("Zipf slope (R²)", stream => Fit(stream.ZipfSlope, stream.ZipfRSquared)),
                ("Median", stream => stream.Sizes is { } sizes ? Format.Bytes(sizes.P50) : "-")
            ),
        ];

    public string ToJson() => JsonSerializer.Serialize(trace, AnalysisJson.Default.TraceAnalysis);

    public IEnumerable<object?[]> ToCsv() =>
        [
            ["measure", "capacity", "value"],
            .. new (string, object?)[]
            {
                ("requests", trace.Requests),
                ("bytes", trace.Bytes),
                ("objects", trace.Objects),
                ("oneTimers", trace.OneTimers),
                ("distinctBytes", trace.DistinctBytes),
                ("bestHitRatio", trace.BestHitRatio),
                ("bestByteHitRatio", trace.BestByteHitRatio),
                ("medianSize", trace.Sizes?.P50),
                ("zipfSlope", trace.ZipfSlope),
                ("zipfRSquared", trace.ZipfRSquared),
                ("tailIndex", trace.TailIndex),
                ("tailRSquared", trace.TailRSquared),
            }.Select(measure => (object?[])[measure.Item1, null, measure.Item2]),
            .. trace.LruCurve!.ByBytes.Select(point =>
                (object?[])["missRatioByBytes", point.Capacity, point.MissRatio]
            ),
            .. trace.LruCurve.ByBytes.Select(point =>
                (object?[])["byteMissRatioByBytes", point.Capacity, point.ByteMissRatio]
            ),
            .. trace.LruCurve.ByObjects.Select(point =>
                (object?[])["missRatioByObjects", point.Capacity, point.MissRatio]
            ),
        ];

    public IEnumerable<Block> ToBlocks()
    {
        var sizes = trace.Sizes;
        yield return new Headline(
            $"With unlimited space, a cache could serve {Format.Percent(trace.BestHitRatio)} of the requests{(sizes is null ? "" : $" and {Format.Percent(trace.BestByteHitRatio)} of the bytes")}."
        );
        yield return Table.Of(
            new (string Name, string? Value)[]
            {
                (
                    "Requests",
                    Format.Count(trace.Requests) + (trace.Seconds > 0 ? $" in {Format.Seconds(trace.Seconds)}" : "")
                ),
                ("Objects", $"{trace.Objects:N0} ({Format.Percent(trace.Objects, trace.Requests)} of requests)"),
                ("One-timers", $"{trace.OneTimers:N0} ({Format.Percent(trace.OneTimers, trace.Objects)} of objects)"),
                ("Zipf slope (R²)", Fit(trace.ZipfSlope, trace.ZipfRSquared)),
                (
                    "Bytes",
                    sizes is null
                        ? null
                        : $"{Format.Bytes(trace.Bytes)}, of which {Format.Bytes(trace.DistinctBytes)} distinct"
                ),
                (
                    "Object size",
                    sizes is null ? null : $"median {Format.Bytes(sizes.P50)}, mean {Format.Bytes(sizes.Mean)}"
                ),
                (
                    "Larger objects",
                    sizes is null
                        ? null
                        : $"90% under {Format.Bytes(sizes.P90)}, 99% under {Format.Bytes(sizes.P99)}, largest {Format.Bytes(sizes.Max)}"
                ),
                ("Tail index (R²)", sizes is null ? null : Fit(trace.TailIndex, trace.TailRSquared)),
            }.Where(row => row.Value is not null),
            textColumns: 2,
            ("Measure", row => row.Name),
            ("Value", row => row.Value)
        );

        var curve = sizes is null ? trace.LruCurve!.ByObjects : trace.LruCurve!.ByBytes;
        var shown = curve
            .Where(point => long.IsPow2(point.Capacity) || point == curve[^1])
            .TakeLast(MostCurveRows)
            .ToList();
        if (shown.Count == 0)
            yield break;
        yield return new Heading("One LRU cache");
        yield return Table.Of(
            shown,
            textColumns: 0,
            ("Capacity", point => sizes is null ? $"{point.Capacity:N0} objects" : Format.Bytes(point.Capacity)),
            ("Miss ratio", point => (point.Exact ? "" : "~") + Format.Percent(point.MissRatio)),
            ("Byte miss ratio", point =>
                sizes is null ? null : (point.Exact ? "" : "~") + Format.Percent(point.ByteMissRatio)
            )
        );
        if (shown.Exists(point => !point.Exact))
            yield return new Paragraph(
                "~ A replay may differ: keys were sampled, objects change size, or some are larger than the cache."
            );
    }

    public IEnumerable<Block> ToReportBlocks() =>
        [
            new Figure(Charts.HitRatioBySize("Hit ratio of one LRU cache against its size", trace.LruCurve!)),
            new Figure(Charts.RankFrequency("Popularity", [("trace", trace)])),
            new Heading("Trace"),
            new Listing(string.Join('\n', files)),
        ];

    private static string Fit(double? slope, double? rSquared) =>
        slope is null ? "-" : $"{slope:0.00} ({rSquared:0.00})";
}
