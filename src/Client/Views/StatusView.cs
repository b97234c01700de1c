using System.Text.Json;
using HierCache.Client.Output;
using HierCache.Grains.Status;

namespace HierCache.Client.Views;

/// <summary>The result of <c>status</c>.</summary>
internal sealed class StatusView(ClusterStatus status) : IView
{
    private const int MaxCachesShown = 60;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    private static readonly (string Name, Func<CacheInfo, object?> ValueOf)[] CsvColumns =
    [
        ("run", cache => cache.Run),
        ("name", cache => cache.Name),
        ("level", cache => cache.Level),
        ("silo", cache => cache.Silo),
        ("requests", cache => cache.Requests),
        ("requestsPerSecond", cache => cache.RequestsPerSecond),
        ("hitRatio", cache => cache.HitRatio),
        ("objects", cache => cache.Objects),
        ("bytes", cache => cache.Bytes),
        ("fill", cache => cache.Fill),
        ("characteristicTime", cache => cache.CharacteristicTime),
    ];

    public IEnumerable<string> Warnings =>
        from silo in status.Silos
        where !silo.Answers
        select $"silo {silo.Address} does not answer, so its caches are not listed";

    public string ToJson() => JsonSerializer.Serialize(status, Json);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return [.. CsvColumns.Select(column => column.Name)];
        foreach (var cache in status.Caches)
            yield return [.. CsvColumns.Select(column => column.ValueOf(cache))];
    }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(
            $"Silos: {status.Silos.Count}. Runs: {status.Runs.Count}. Caches: {status.Caches.Count:N0}."
        );
        yield return SiloTable();
        foreach (var run in status.Runs)
        {
            var kind = run.Mode == "serve" ? "Serving" : "Run";
            yield return new Heading($"{kind} {run.Id}: {run.RequestsPerSecond:N0} requests/s");
            yield return CacheTable(run);

            var hidden = run.Caches - MaxCachesShown;
            if (hidden > 0)
                yield return new Paragraph($"And {hidden:N0} more below these; --json lists them all.");
        }
    }

    public IEnumerable<Block> ToReportBlocks() => [];

    private static string FormatMemory(SiloInfo silo) =>
        silo.Answers ? $"{Format.Bytes(silo.MemoryReserved)} of {Format.Bytes(silo.MemoryBudget)}" : "no answer";

    private Table SiloTable()
    {
        var table = new TableBuilder<SiloInfo>(status.Silos);
        table.AddText("Silo", silo => silo.Address);
        table.AddNumber("Cores", silo => Format.Count(silo.Cores));
        table.AddNumber("Caches", silo => Format.Count(silo.Caches));
        table.AddNumber("Sweep cells", silo => Format.Count(silo.Cells));
        table.AddNumber("Memory budget in use", FormatMemory);
        return table.Build();
    }

    private Table CacheTable(RunInfo run)
    {
        var caches = status.Caches.Where(cache => cache.Run == run.Id).TakeLast(MaxCachesShown);
        var table = new TableBuilder<CacheInfo>(caches);
        table.AddText("Cache", cache => cache.Name);
        table.AddText("Silo", cache => cache.Silo);
        table.AddNumber("Requests/s", cache => Format.Count(cache.RequestsPerSecond));
        table.AddNumber("Hits", cache => Format.Percent(cache.HitRatio));
        table.AddNumber("Fill", cache => cache.Fill is { } fill ? Format.Percent(fill) : "-");
        table.AddNumber("Time", cache => Format.Seconds(cache.CharacteristicTime));
        return table.Build();
    }
}
