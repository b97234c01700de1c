using System.Text.Json;
using HierCache.Client.Output;
using HierCache.Grains.Status;

namespace HierCache.Client.Views;

internal sealed class StatusView(ClusterStatus status) : IView
{
    private const int MostCachesShown = 60;
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    public IEnumerable<string> Warnings =>
        status
            .Silos.Where(silo => !silo.Answers)
            .Select(silo => $"silo {silo.Address} does not answer, so its caches are not listed");

    public string ToJson() => JsonSerializer.Serialize(status, Json);

    public IEnumerable<object?[]> ToCsv() =>
        [
            [
                "run",
                "name",
                "level",
                "silo",
                "requests",
                "requestsPerSecond",
                "hitRatio",
                "objects",
                "bytes",
                "fill",
                "characteristicTime",
            ],
            .. status.Caches.Select(cache =>
                (object?[])
                    [
                        cache.Run,
                        cache.Name,
                        cache.Level,
                        cache.Silo,
                        cache.Requests,
                        cache.RequestsPerSecond,
                        cache.HitRatio,
                        cache.Objects,
                        cache.Bytes,
                        cache.Fill,
                        cache.CharacteristicTime,
                    ]
            ),
        ];

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(
            $"Silos: {status.Silos.Count}. Runs: {status.Runs.Count}. Caches: {status.Caches.Count:N0}."
        );
        yield return Table.Of(
            status.Silos,
            textColumns: 1,
            ("Silo", silo => silo.Address),
            ("Cores", silo => Format.Count(silo.Cores)),
            ("Caches", silo => Format.Count(silo.Caches)),
            ("Sweep cells", silo => Format.Count(silo.Cells)),
            ("Memory budget in use", silo =>
                silo.Answers ? $"{Format.Bytes(silo.MemoryReserved)} of {Format.Bytes(silo.MemoryBudget)}" : "no answer"
            )
        );
        foreach (var run in status.Runs)
        {
            yield return new Heading(
                $"{(run.Mode == "serve" ? "Serving" : "Run")} {run.Id}: {run.RequestsPerSecond:N0} requests/s"
            );
            yield return Table.Of(
                status.Caches.Where(cache => cache.Run == run.Id).TakeLast(MostCachesShown),
                textColumns: 2,
                ("Cache", cache => cache.Name),
                ("Silo", cache => cache.Silo),
                ("Requests/s", cache => Format.Count(cache.RequestsPerSecond)),
                ("Hits", cache => Format.Percent(cache.HitRatio)),
                ("Fill", cache => cache.Fill is { } fill ? Format.Percent(fill) : "-"),
                ("Time", cache => Format.Seconds(cache.CharacteristicTime))
            );
            if (run.Caches > MostCachesShown)
                yield return new Paragraph(
                    $"And {run.Caches - MostCachesShown:N0} more below these; --json lists them all."
                );
        }
    }

    public IEnumerable<Block> ToReportBlocks() => [];
}
