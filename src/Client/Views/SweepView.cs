using System.Text.Json;
using System.Text.Json.Nodes;
using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Views;

internal sealed class SweepView(
    IReadOnlyList<SweepCell> cells,
    IReadOnlyList<Variation> variations,
    ScenarioText scenario
) : IView
{
    private const int MostSeries = 14;

    private readonly List<Variation> _axes = [.. variations.Where(variation => variation.Path != Sweep.SeedPath)];
    private readonly List<Row> _rows =
    [
        .. cells
            .GroupBy(cell => cell.Combination)
            .Select(same => new Row(
                same.First(),
                same.Select(cell => cell.Result).OfType<RunResult>().ToList() is [_, ..] results
                    ? SeedSummary.Of(results)
                    : null
            )),
    ];

    public IEnumerable<string> Warnings =>
        cells
            .SelectMany(cell => cell.Result?.Warnings ?? [])
            .Distinct()
            .Concat(
                cells
                    .Where(cell => cell.Error is not null)
                    .GroupBy(cell => cell.Error!.Message)
                    .Select(alike =>
                        $"the cell {Name(alike.First())}{(alike.Count() > 1 ? $" and {alike.Count() - 1} more" : "")} failed: {alike.Key}"
                    )
            );

    public string ToJson()
    {
        var summaries = _rows.ToDictionary(row => row.First.Combination, row => row.Summary);
        return new JsonArray([
            .. cells.Select(cell =>
            {
                var entry = cell.Result is null
                    ? new JsonObject { ["error"] = cell.Error!.Message }
                    : JsonSerializer.SerializeToNode(cell.Result, ResultJson.Default.RunResult)!.AsObject();
                entry.Insert(
                    0,
                    "varied",
                    new JsonObject(cell.Varied.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value)))
                );
                if (_axes.Count < variations.Count && summaries[cell.Combination] is { } summary)
                    entry.Insert(
                        1,
                        "overSeeds",
                        JsonSerializer.SerializeToNode(summary, ResultJson.Default.SeedSummary)
                    );
                return entry;
            }),
        ]).ToJsonString(ResultJson.Default.Options);
    }

    public IEnumerable<object?[]> ToCsv() =>
        [
            [
                .. variations.Select(variation => variation.Path),
                "requests",
                "hits",
                "hitRatio",
                "byteHitRatio",
                "meanHops",
                "rrc",
                "rbc",
                "originRequests",
                "originBytes",
                "totalTime",
                "error",
            ],
            .. cells.Select(cell => ToRow(cell, cell.Result)),
        ];

    public IEnumerable<Block> ToBlocks()
    {
        var best = _rows.MaxBy(row => row.Summary?.HitRatio.Mean ?? -1)!;
        static string Percent(Estimate? share) =>
            share is null
                ? ""
                : Format.Percent(share.Mean)
                    + (share.High > share.Mean ? $" ± {100 * (share.High - share.Mean):0.00}" : "");
        yield return new Headline(
            _axes.Count == 0
                ? $"The hit ratio is {Percent(best.Summary!.HitRatio)}."
                : $"The highest hit ratio is {Format.Percent(best.Summary!.HitRatio.Mean)}, with {best.First.Combination}."
        );
        yield return Table.Of<Row>(
            _rows,
            _axes.Count,
            [
                .. _axes.Select(axis => (axis.Path, (Func<Row, string?>)(row => row.ValueOf(axis)))),
                ("Hits", row => row.Summary is null ? "failed" : Percent(row.Summary.HitRatio)),
                ("Byte hits", row => Percent(row.Summary?.ByteHitRatio)),
                ("Hops", row => $"{row.Summary?.MeanHops.Mean:0.00}"),
                ("To origin", row => $"{row.Summary?.OriginRequests.Mean:N0}"),
                ("Time", row => row.Summary?.TotalTime is { } time ? Format.Seconds(time.Mean) : null),
            ]
        );
        if (best.Summary.Seeds > 1)
            yield return new Paragraph(
                $"Means over {best.Summary.Seeds} seeds; ± is the 95% confidence interval, in points."
            );
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        // The longest list of quantities goes along the x axis, and each combination of the rest is a line.
        var along = _axes
            .Where(axis => axis.Values.Count > 1 && axis.Values.All(value => Variation.Quantity(value) is not null))
            .MaxBy(axis => axis.Values.Count);
        var done = _rows.FindAll(row => row.Summary is not null);
        IEnumerable<Block> figures = along is null
            ? done.Chunk(MostSeries)
                .Select(rows => new Shares(
                    "Hit ratios",
                    ["requests", "bytes"],
                    [
                        .. rows.Select(row =>
                            (
                                string.Join(", ", _axes.Select(row.ValueOf)),
                                (double[])[row.Summary!.HitRatio.Mean, row.Summary.ByteHitRatio.Mean]
                            )
                        ),
                    ]
                ))
            : Charts(done, along).Select(chart => new Figure(chart));
        return
        [
            .. figures,
            new Heading("Scenario"),
            new Listing(Format.Scenario(scenario)),
            .. variations.Select(variation => new Paragraph(
                $"Varied: {variation.Path} = {string.Join(", ", variation.Values)}"
            )),
        ];
    }

    private static object?[] ToRow(SweepCell cell, RunResult? result) =>
        [
            .. cell.Varied.Select(pair => Units.Number(pair.Value) ?? (object)pair.Value),
            result?.Requests,
            result?.Hits,
            result?.HitRatio,
            result?.ByteHitRatio,
            result?.MeanHops,
            result?.Rrc,
            result?.Rbc,
            result?.Origin.Requests,
            result?.Origin.Bytes,
            result?.Network?.TotalTime?.Mean,
            cell.Error?.Message,
        ];

    private static string Name(SweepCell cell) =>
        string.Join(", ", cell.Varied.Select(pair => $"{pair.Key}={pair.Value}"));

    private IEnumerable<Chart> Charts(List<Row> rows, Variation along)
    {
        var quantities = along.Values.Select(value => Variation.Quantity(value)!.Value).ToList();
        var least = quantities.Min(quantity => quantity.Number);
        var unit = quantities[^1].Unit;
        var x =
            unit == "B" && least > 0
                ? Axis.Size(along.Path)
                : new Axis(
                    unit == "" ? along.Path : $"{along.Path} ({unit.Trim()})",
                    least > 0 && quantities.Max(quantity => quantity.Number) >= 8 * least
                );
        var measures = new (string Name, Axis Y, Func<SeedSummary, double?> Value)[]
        {
            ("Hit ratio", Axis.Percent("Hit ratio"), summary => summary.HitRatio.Mean),
            ("Byte hit ratio", Axis.Percent("Byte hit ratio"), summary => summary.ByteHitRatio.Mean),
            rows.Exists(row => row.Summary!.TotalTime is not null)
                ? ("Latency", new Axis("Mean total time (ms)"), summary => 1000 * summary.TotalTime?.Mean)
                : ("Levels climbed", new Axis("Mean hops"), summary => summary.MeanHops.Mean),
        };
        double Position(Row row) => Variation.Quantity(row.ValueOf(along))!.Value.Number;
        return from lines in rows.GroupBy(row =>
                    string.Join(", ", _axes.Where(axis => axis != along).Select(row.ValueOf))
                )
                .Chunk(MostSeries)
            from measure in measures
            select new Chart(
                $"{measure.Name} against {along.Path}",
                x,
                measure.Y,
                [
                    .. lines.Select(line =>
                        Series.Of(line.Key, line.OrderBy(Position), Position, row => measure.Value(row.Summary!))
                    ),
                ]
            );
    }

    private sealed record Row(SweepCell First, SeedSummary? Summary)
    {
        public string ValueOf(Variation axis) => First.Varied.First(pair => pair.Key == axis.Path).Value;
    }
}
