using System.Text.Json;
using HierCache.Client.Output;
using HierCache.Experiments.Results;
using HierCache.Experiments.Scenarios;

namespace HierCache.Client.Views;

internal sealed class RunView(RunResult result) : IView
{
    private const int MostCachesShown = 50;

    public IEnumerable<string> Warnings => result.Warnings;

    public static IEnumerable<Block> Tables(RunResult result)
    {
        yield return Table.Of<LevelResult?>(
            [.. result.Levels, null],
            textColumns: 2,
            ("Level", level => level?.Name ?? "origin"),
            ("Caches", level => level is null ? "" : $"{level.Caches:N0} x {Show.Capacity(level.Capacity)} {level.Policy}"),
            ("Requests", level => Show.Count(level?.Requests ?? result.Origin.Requests)),
            ("Hits", level => level is null ? "" : Show.Percent(level.Hits, level.Requests)),
            ("Siblings", level => level?.Cooperation is null ? null : Show.Percent(level.SiblingHits, level.Requests)),
            ("Byte hits", level => level is null ? "" : Show.Percent(level.HitBytes, level.Bytes)),
            ("Served", level => Show.Percent(level is null ? result.Origin.Requests : level.Hits + level.SiblingHits, result.Requests)),
            ("Time", level => level is null ? "" : Show.Seconds(level.CharacteristicTime)));
        yield return new Paragraph("Hits: of the level's requests. Served: of all. Time: from last use to eviction.");

        if (result.Caches.Count <= MostCachesShown && result.Levels.Any(level => level.Capacity == ResultBuilder.Mixed || level.Policy == ResultBuilder.Mixed))
        {
            yield return Table.Of(
                result.Caches,
                textColumns: 3,
                ("Cache", cache => cache.Name),
                ("Parent", cache => cache.Parent ?? "origin"),
                ("Store", cache => $"{Show.Capacity(cache.Capacity)} {cache.Policy}"),
                ("Requests", cache => Show.Count(cache.Requests)),
                ("Hits", cache => Show.Percent(cache.Hits, cache.Requests)),
                ("Time", cache => Show.Seconds(cache.CharacteristicTime)));
        }

        if (result.Levels.Where(level => level.Cooperation is { Messages: > 0 } or { DigestMessages: > 0 }).ToList() is [_, ..] cooperating)
        {
            string? IfDigest(LevelResult level, string cell) => level.Cooperation!.Lookup == "digest" ? cell : null;
            yield return Table.Of(
                cooperating,
                textColumns: 2,
                ("Level", level => level.Name),
                ("Lookup", level => level.Cooperation!.Lookup),
                ("Messages", level => Show.Count(level.Cooperation!.Messages)),
                ("False hits", level => IfDigest(level, Show.Count(level.Cooperation!.FalseHits))),
                ("Missed hits", level => IfDigest(level, Show.Count(level.Cooperation!.MissedSiblingHits))),
                ("Updates", level => IfDigest(level, Show.Count(level.Cooperation!.DigestMessages))),
                ("Digest bytes", level => IfDigest(level, Show.Bytes(level.Cooperation!.DigestBytes))));
        }

        foreach (var block in result.Network is { } network ? NetworkTables(network) : [])
            yield return block;
    }

    public string ToJson() => JsonSerializer.Serialize(result, ResultJson.Default.RunResult);

    public IEnumerable<object?[]> ToCsv()
    {
        static object?[] Row(string scope, Figures row) =>
            [scope, row.Name, row.Policy, row.Capacity, row.Requests, row.Bytes, row.Hits, row.SiblingHits, row.HitRatio, row.ByteHitRatio, row.CharacteristicTime];
        return
        [
            ["scope", "name", "policy", "capacity", "requests", "bytes", "hits", "siblingHits", "hitRatio", "byteHitRatio", "characteristicTime"],
            .. result.Levels.Select(level => Row("level", level)),
            .. result.Caches.Select(cache => Row("cache", cache)),
            ["origin", "origin", null, null, result.Origin.Requests, result.Origin.Bytes, null, null, null, null, null],
            ["total", "total", null, null, result.Requests, result.Bytes, result.Hits, null, result.HitRatio, result.ByteHitRatio, null],
        ];
    }

    public IEnumerable<Block> ToBlocks()
    {
        var warmup = result.WarmupRequests > 0 ? $" after a warm-up of {result.WarmupRequests:N0}" : "";
        var window = result.Window > 1 ? $", window {result.Window}" : "";
        return
        [
            new Headline($"The caches served {Show.Percent(result.HitRatio)} of the requests and {Show.Percent(result.ByteHitRatio)} of the bytes."),
            new Paragraph($"{result.Requests:N0} requests ({Show.Bytes(result.Bytes)}){warmup}; placement {result.Placement}{window}."),
            .. Tables(result),
            .. result.Streams is { } streams ? AnalysisView.Compare(streams) : [],
            new Paragraph($"Mean hops {result.MeanHops:0.00}, RRC {result.Rrc:0.000}, RBC {result.Rbc:0.000}. Replayed in {Units.FormatSeconds(result.Timing!.ReplaySeconds)}."),
        ];
    }

    private static IEnumerable<Block> NetworkTables(NetworkResult network) =>
    [
        Table.Of<(string Name, Spread? Time)>(
            new (string Name, Spread? Time)[] { ("connection", network.ConnectionTime), ("sibling lookup", network.LookupTime), ("transmission", network.TransmissionTime), ("total", network.TotalTime) }
                .Where(row => row.Name != "sibling lookup" || row.Time!.Mean > 0),
            textColumns: 1,
            ("Time", row => row.Name),
            ("Mean", row => Show.Seconds(row.Time?.Mean)),
            ("Median", row => Show.Seconds(row.Time?.P50)),
            ("90%", row => Show.Seconds(row.Time?.P90)),
            ("99%", row => Show.Seconds(row.Time?.P99))),
        Table.Of(
            network.Links,
            textColumns: 1,
            ("Link", link => link.Name),
            ("Count", link => Show.Count(link.Count)),
            ("Traffic", link => Show.Bytes(link.Bytes)),
            ("Rate of each", link => Show.BitRate(link.BitsPerSecond)),
            ("Load", link => link.Load is { } load ? Show.Percent(load) + (link.Overloaded ? " overloaded" : "") : null)),
    ];
}
