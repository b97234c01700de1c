using System.Text.Json;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>The result of <c>run</c> or <c>predict</c>.</summary>
internal sealed class RunView(RunResult result, ScenarioText scenario) : IView
{
    /// <summary>The columns after "scope". The origin and the total have values for only some of them.</summary>
    private static readonly (string Name, Func<Figures, object?> ValueOf)[] CommonColumns =
    [
        ("name", row => row.Name),
        ("policy", row => row.Policy),
        ("capacity", row => row.Capacity),
        ("requests", row => row.Requests),
        ("bytes", row => row.Bytes),
        ("hits", row => row.Hits),
        ("siblingHits", row => row.SiblingHits),
        ("hitRatio", row => row.HitRatio),
        ("byteHitRatio", row => row.ByteHitRatio),
        ("characteristicTime", row => row.CharacteristicTime),
    ];

    private static readonly (string Name, Func<Figures, object?> ValueOf)[] DiskColumns =
    [
        ("diskWrittenBytes", row => row.Disk?.WrittenBytes),
        ("diskWrittenBytesPerDay", row => row.Disk?.WrittenBytesPerDay),
    ];

    public IEnumerable<string> Warnings => result.Warnings;

    /// <summary>A model's result for the same scenario, for the report's charts.</summary>
    public RunResult? Predicted { get; init; }

    private (string Name, Func<Figures, object?> ValueOf)[] CsvColumns =>
        result.Disk is null ? CommonColumns : [.. CommonColumns, .. DiskColumns];

    public string ToJson() => JsonSerializer.Serialize(result, ResultJson.Default.RunResult);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return ["scope", .. CsvColumns.Select(column => column.Name)];
        foreach (var level in result.Levels)
            yield return CsvRow("level", level);
        foreach (var cache in result.Caches)
            yield return CsvRow("cache", cache);

        var origin = new Dictionary<string, object?>
        {
            ["name"] = "origin",
            ["requests"] = result.Origin.Requests,
            ["bytes"] = result.Origin.Bytes,
        };
        yield return CsvRow("origin", origin);

        var total = new Dictionary<string, object?>
        {
            ["name"] = "total",
            ["requests"] = result.Requests,
            ["bytes"] = result.Bytes,
            ["hits"] = result.Hits,
            ["hitRatio"] = result.HitRatio,
            ["byteHitRatio"] = result.ByteHitRatio,
            ["diskWrittenBytes"] = result.Disk?.WrittenBytes,
            ["diskWrittenBytesPerDay"] = result.Disk?.WrittenBytesPerDay,
        };
        yield return CsvRow("total", total);
    }

    public IEnumerable<Block> ToBlocks()
    {
        List<Block> blocks = [new Headline(Summary()), new Paragraph(DescribeWorkload())];
        blocks.AddRange(RunTables.Of(result));
        blocks.Add(new Paragraph(DescribeCosts()));
        blocks.AddRange(InputNotes.Of(result.Input));

        // A model's gap may be its own error.
        var isReplay = result.Model is null;
        blocks.AddRange(isReplay ? LogNotes.OfReplay(result.Input, result.HitRatio) : LogNotes.OfLog(result.Input));
        if (result.Model is { } model)
            blocks.AddRange(ModelBlocks.Tables(result, model));
        return blocks;
    }

    public IEnumerable<Block> ToReportBlocks() =>
        [
            new Heading("The tree, with each cache's load and hit ratio"),
            new TreeDiagram(result.Caches),
            .. RunCharts.Of(result, Predicted?.Model),
            new Heading("Scenario"),
            new Listing(Format.Scenario(scenario)),
        ];

    private object?[] CsvRow(string scope, Figures figures) =>
        [scope, .. CsvColumns.Select(column => column.ValueOf(figures))];

    private object?[] CsvRow(string scope, Dictionary<string, object?> valueByColumn) =>
        [scope, .. CsvColumns.Select(column => valueByColumn.GetValueOrDefault(column.Name))];

    private string Summary()
    {
        var requests = Format.Percent(result.HitRatio);
        var bytes = Format.Percent(result.ByteHitRatio);
        var served = $"{requests} of the requests and {bytes} of the bytes";
        if (result.Model is not { } model)
            return $"The caches served {served}.";

        var name = model.Name == "footprint" ? "the footprint" : $"{char.ToUpper(model.Name[0])}{model.Name[1..]}'s";
        return $"By {name} model, the caches serve {served}.";
    }

    private string DescribeWorkload()
    {
        var bytes = Format.Bytes(result.Bytes);
        var warmup = result.WarmupRequests > 0 ? $" after a warm-up of {result.WarmupRequests:N0}" : "";
        var window = result.Window > 1 ? $", window {result.Window}" : "";
        return $"{result.Requests:N0} requests ({bytes}){warmup}; placement {result.Placement}{window}.";
    }

    private string DescribeCosts()
    {
        var text = $"Mean hops {result.MeanHops:0.00}, RRC {result.Rrc:0.000}, RBC {result.Rbc:0.000}.";
        if (result.Timing is { } timing)
            text += $" Replayed in {Format.Seconds(timing.ReplaySeconds)}.";
        return text;
    }
}
