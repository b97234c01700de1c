using System.Text.Json;
using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

internal sealed class RunView(RunResult result, ScenarioText scenario) : IView
{
    private const int MostCachesShown = 50;

    public IEnumerable<string> Warnings => result.Warnings;

    /// <summary>A model's answer to the same scenario, for the report's charts.</summary>
    public RunResult? Predicted { get; init; }

    public static IEnumerable<Block> Tables(RunResult result)
    {
        yield return Table.Of<LevelResult?>(
            [.. result.Levels, null],
            textColumns: 2,
            ("Level", level => level?.Name ?? "origin"),
            ("Caches", level =>
                level is null ? "" : $"{level.Caches:N0} x {Format.Capacity(level.Capacity)} {level.Policy}"
            ),
            ("Requests", level => Format.Count(level?.Requests ?? result.Origin.Requests)),
            ("Hits", level => level is null ? "" : Format.Percent(level.Hits, level.Requests)),
            ("Siblings", level =>
                level?.Cooperation is null ? null : Format.Percent(level.SiblingHits, level.Requests)
            ),
            ("Byte hits", level => level is null ? "" : Format.Percent(level.HitBytes, level.Bytes)),
            ("Served", level =>
                Format.Percent(level is null ? result.Origin.Requests : level.Hits + level.SiblingHits, result.Requests)
            ),
            ("Time", level => level is null ? "" : Format.Seconds(level.CharacteristicTime))
        );
        yield return new Paragraph("Hits: of the level's requests. Served: of all. Time: from last use to eviction.");

        if (
            result.Caches.Count <= MostCachesShown
            && result.Levels.Any(level => level.Capacity == ResultBuilder.Mixed || level.Policy == ResultBuilder.Mixed)
        )
        {
            yield return Table.Of(
                result.Caches,
                textColumns: 3,
                ("Cache", cache => cache.Name),
                ("Parent", cache => cache.Parent ?? "origin"),
                ("Store", cache => $"{Format.Capacity(cache.Capacity)} {cache.Policy}"),
                ("Requests", cache => Format.Count(cache.Requests)),
                ("Hits", cache => Format.Percent(cache.Hits, cache.Requests)),
                ("Time", cache => Format.Seconds(cache.CharacteristicTime))
            );
        }

        if (
            result.Levels.Where(level => level.Cooperation is { Messages: > 0 } or { DigestMessages: > 0 }).ToList()
            is [_, ..] cooperating
        )
        {
            string? IfDigest(LevelResult level, string cell) => level.Cooperation!.Lookup == "digest" ? cell : null;
            yield return Table.Of(
                cooperating,
                textColumns: 2,
                ("Level", level => level.Name),
                ("Lookup", level => level.Cooperation!.Lookup),
                ("Messages", level => Format.Count(level.Cooperation!.Messages)),
                ("False hits", level => IfDigest(level, Format.Count(level.Cooperation!.FalseHits))),
                ("Missed hits", level => IfDigest(level, Format.Count(level.Cooperation!.MissedSiblingHits))),
                ("Updates", level => IfDigest(level, Format.Count(level.Cooperation!.DigestMessages))),
                ("Digest bytes", level => IfDigest(level, Format.Bytes(level.Cooperation!.DigestBytes)))
            );
        }

        foreach (var block in result.Network is { } network ? NetworkTables(network) : [])
            yield return block;
    }

    public string ToJson() => JsonSerializer.Serialize(result, ResultJson.Default.RunResult);

    public IEnumerable<object?[]> ToCsv()
    {
        static object?[] Row(string scope, Figures row) =>
            [
                scope,
                row.Name,
                row.Policy,
                row.Capacity,
                row.Requests,
                row.Bytes,
                row.Hits,
                row.SiblingHits,
                row.HitRatio,
                row.ByteHitRatio,
                row.CharacteristicTime,
            ];
        return
        [
            [
                "scope",
                "name",
                "policy",
                "capacity",
                "requests",
                "bytes",
                "hits",
                "siblingHits",
                "hitRatio",
                "byteHitRatio",
                "characteristicTime",
            ],
            .. result.Levels.Select(level => Row("level", level)),
            .. result.Caches.Select(cache => Row("cache", cache)),
            ["origin", "origin", null, null, result.Origin.Requests, result.Origin.Bytes, null, null, null, null, null],
            [
                "total",
                "total",
                null,
                null,
                result.Requests,
                result.Bytes,
                result.Hits,
                null,
                result.HitRatio,
                result.ByteHitRatio,
                null,
            ],
        ];
    }

    public IEnumerable<Block> ToBlocks()
    {
        var warmup = result.WarmupRequests > 0 ? $" after a warm-up of {result.WarmupRequests:N0}" : "";
        var window = result.Window > 1 ? $", window {result.Window}" : "";
        return
        [
            new Headline(
                $"{(result.Model is null ? "The caches served" : $"By {char.ToUpper(result.Model.Name[0])}{result.Model.Name[1..]}'s model, the caches serve")} {Format.Percent(result.HitRatio)} of the requests and {Format.Percent(result.ByteHitRatio)} of the bytes."
            ),
            new Paragraph(
                $"{result.Requests:N0} requests ({Format.Bytes(result.Bytes)}){warmup}; placement {result.Placement}{window}."
            ),
            .. Tables(result),
            .. result.Streams is { } streams ? AnalysisView.Compare(streams) : [],
            new Paragraph(
                $"Mean hops {result.MeanHops:0.00}, RRC {result.Rrc:0.000}, RBC {result.Rbc:0.000}.{(result.Timing is { } timing ? $" Replayed in {Units.FormatSeconds(timing.ReplaySeconds)}." : "")}"
            ),
            .. result.Model is { } model ? ModelView.Tables(result, model) : [],
        ];
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        yield return new Heading("The tree, with each cache's load and hit ratio");
        yield return new Tree(result.Caches);

        (string, double[]) Served(string name, long requests, long bytes) =>
            (name, [ResultBuilder.Ratio(requests, result.Requests), ResultBuilder.Ratio(bytes, result.Bytes)]);
        yield return new Shares(
            "Where requests and bytes were served",
            ["requests", "bytes"],
            [
                .. result.Levels.SelectMany(level =>
                    new[]
                    {
                        Served(level.Name, level.Hits, level.HitBytes),
                        Served($"{level.Name} siblings", level.SiblingHits, level.SiblingHitBytes),
                    }.Take(level.SiblingHits > 0 ? 2 : 1)
                ),
                Served("origin", result.Origin.Requests, result.Origin.Bytes),
            ]
        );

        if (result.Streams is { } streams)
        {
            var curves = streams[0].LruCurve!;
            yield return new Figure(
                Charts.HitRatioBySize(
                    "For comparison: one LRU cache, starting empty, against its size",
                    streams[0].Sizes!.Min == streams[0].Sizes!.Max ? curves with { ByBytes = [] } : curves
                )
            );
            yield return new Figure(
                Charts.RankFrequency(
                    "Popularity before and after each level",
                    streams.Select(stream => (stream.Name!, stream))
                )
            );
        }

        var modelled = Predicted?.Model is { Objects: not null } che ? che : null;
        if (modelled is not null || result.Streams is not null)
        {
            yield return new Figure(
                Charts.MissRates(
                    $"Miss rate by rank{(modelled is null ? "" : result.Streams is null ? ", by the model" : " (lines: model; dots: replay)")}",
                    result
                        .Levels.SelectMany(
                            (level, index) =>
                                new[]
                                {
                                    modelled is null ? null : Charts.Modelled(level.Name, modelled, index),
                                    result.Streams is null
                                        ? null
                                        : Charts.Replayed(modelled is null ? level.Name : "", result, index) with
                                        {
                                            Dots = modelled is not null,
                                        },
                                }
                        )
                        .OfType<Series>()
                )
            );
        }

        foreach (var chart in Predicted?.Model is { } model ? ModelView.ChartsOf(model) : [])
            yield return new Figure(chart);
        yield return new Heading("Scenario");
        yield return new Listing(Format.Scenario(scenario));
    }

    private static IEnumerable<Block> NetworkTables(NetworkResult network) =>
        [
            Table.Of<(string Name, Spread? Time)>(
                new (string Name, Spread? Time)[]
                {
                    ("connection", network.ConnectionTime),
                    ("sibling lookup", network.LookupTime),
                    ("transmission", network.TransmissionTime),
                    ("total", network.TotalTime),
                }.Where(row => row.Name != "sibling lookup" || row.Time!.Mean > 0),
                textColumns: 1,
                ("Time", row => row.Name),
                ("Mean", row => Format.Seconds(row.Time?.Mean)),
                ("Median", row => Format.Seconds(row.Time?.P50)),
                ("90%", row => Format.Seconds(row.Time?.P90)),
                ("99%", row => Format.Seconds(row.Time?.P99))
            ),
            Table.Of(
                network.Links,
                textColumns: 1,
                ("Link", link => link.Name),
                ("Count", link => Format.Count(link.Count)),
                ("Traffic", link => Format.Bytes(link.Bytes)),
                ("Rate of each", link => Format.BitRate(link.BitsPerSecond)),
                ("Load", link =>
                    link.Load is { } load ? Format.Percent(load) + (link.Overloaded ? " overloaded" : "") : null
                )
            ),
        ];
}
