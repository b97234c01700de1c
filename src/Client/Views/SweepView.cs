using System.Text.Json;
using System.Text.Json.Nodes;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Views;

/// <summary>The result of <c>sweep</c>. JSON and CSV list every cell; tables and charts average over seeds.</summary>
internal sealed class SweepView(
    IReadOnlyList<SweepCell> cells,
    IReadOnlyList<Variation> variations,
    ScenarioText scenario
) : IView
{
    /// <summary>The columns after the varied values.</summary>
    private static readonly (string Name, Func<SweepCell, object?> ValueOf)[] CommonColumns =
    [
        ("requests", cell => cell.Result?.Requests),
        ("hits", cell => cell.Result?.Hits),
        ("hitRatio", cell => cell.Result?.HitRatio),
        ("byteHitRatio", cell => cell.Result?.ByteHitRatio),
        ("meanHops", cell => cell.Result?.MeanHops),
        ("rrc", cell => cell.Result?.Rrc),
        ("rbc", cell => cell.Result?.Rbc),
        ("originRequests", cell => cell.Result?.Origin.Requests),
        ("originBytes", cell => cell.Result?.Origin.Bytes),
        ("totalTime", cell => cell.Result?.Network?.TotalTime?.Mean),
        ("error", cell => cell.Error?.Message),
    ];

    private static readonly (string Name, Func<SweepCell, object?> ValueOf)[] DiskColumns =
    [
        ("diskWrittenBytes", cell => cell.Result?.Disk?.WrittenBytes),
        ("diskWrittenBytesPerDay", cell => cell.Result?.Disk?.WrittenBytesPerDay),
    ];

    /// <summary>All that is varied, except the seed.</summary>
    private readonly List<Variation> _dimensions = [.. variations.Where(variation => variation.Path != Sweep.SeedPath)];

    private readonly List<SweepRow> _rows = [.. cells.GroupBy(cell => cell.Combination).Select(SweepRow.Of)];

    public IEnumerable<string> Warnings
    {
        get
        {
            var warnings = cells.SelectMany(cell => cell.Result?.Warnings ?? []).Distinct();
            var failedCells = cells.Where(cell => cell.Error is not null);
            var failures = failedCells.GroupBy(cell => cell.Error!.Message).Select(DescribeFailure);
            return warnings.Concat(failures);
        }
    }

    // An error counts as a request only under a route that caches it.
    private bool RoutesChangeRequests =>
        _dimensions.Any(dimension => dimension.Path.StartsWith("http", StringComparison.Ordinal))
        && cells.Select(cell => cell.Result?.Requests).OfType<long>().Distinct().Count() > 1;

    private bool VariesSeed => _dimensions.Count < variations.Count;

    public string ToJson()
    {
        var summaries = _rows.ToDictionary(row => row.FirstCell.Combination, row => row.Summary);
        var entries = cells.Select(cell => ToJsonEntry(cell, summaries[cell.Combination]));
        return new JsonArray([.. entries]).ToJsonString(ResultJson.Default.Options);
    }

    public IEnumerable<object?[]> ToCsv()
    {
        var hasDisk = cells.Any(cell => cell.Result?.Disk is not null);
        var columns = hasDisk ? [.. CommonColumns, .. DiskColumns] : CommonColumns;
        var paths = variations.Select(variation => variation.Path);
        yield return [.. paths, .. columns.Select(column => column.Name)];
        foreach (var cell in cells)
        {
            var varied = cell.Varied.Select(pair => NumberOrText(pair.Value));
            yield return [.. varied, .. columns.Select(column => column.ValueOf(cell))];
        }
    }

    public IEnumerable<Block> ToBlocks()
    {
        var best = _rows.MaxBy(row => row.Summary?.HitRatio.Mean ?? -1)!;
        yield return new Headline(DescribeBest(best));
        yield return SummaryTable();

        var seeds = best.Summary!.Seeds;
        if (seeds > 1)
            yield return new Paragraph($"Means over {seeds} seeds; ± is the 95% confidence interval, in points.");
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        var succeeded = _rows.FindAll(row => row.Summary is not null);
        foreach (var chart in new SweepCharts(succeeded, _dimensions).ToBlocks())
            yield return chart;

        yield return new Heading("Scenario");
        yield return new Listing(Format.Scenario(scenario));
        foreach (var variation in variations)
        {
            var values = string.Join(", ", variation.Values);
            yield return new Paragraph($"Varied: {variation.Path} = {values}");
        }
    }

    private static object NumberOrText(string value) => Units.Number(value) ?? (object)value;

    private static string DescribeFailure(IGrouping<string, SweepCell> sameError)
    {
        var firstCell = string.Join(", ", sameError.First().Varied.Select(pair => $"{pair.Key}={pair.Value}"));
        var otherCount = sameError.Count() - 1;
        var others = otherCount > 0 ? $" and {otherCount} more" : "";
        return $"the cell {firstCell}{others} failed: {sameError.Key}";
    }

    /// <summary>A share in percent, with its confidence interval if it has one.</summary>
    private static string FormatShare(Estimate? share)
    {
        if (share is null)
            return "";

        var mean = Format.Percent(share.Mean);
        var margin = 100 * (share.High - share.Mean);
        return margin > 0 ? $"{mean} ± {margin:0.00}" : mean;
    }

    private static string? FormatDiskWrites(SweepRow row) =>
        row.Summary?.DiskWrittenBytesPerDay is { } writes ? Format.Bytes(writes.Mean) : null;

    private JsonObject ToJsonEntry(SweepCell cell, SeedSummary? summary)
    {
        var entry = cell.Result is null
            ? new JsonObject { ["error"] = cell.Error!.Message }
            : JsonSerializer.SerializeToNode(cell.Result, ResultJson.Default.RunResult)!.AsObject();

        var varied = new JsonObject();
        foreach (var (path, value) in cell.Varied)
            varied.Add(path, value);
        entry.Insert(0, "varied", varied);

        if (VariesSeed && summary is not null)
            entry.Insert(1, "overSeeds", JsonSerializer.SerializeToNode(summary, ResultJson.Default.SeedSummary));
        return entry;
    }

    private string DescribeBest(SweepRow best)
    {
        var hitRatio = best.Summary!.HitRatio;
        if (_dimensions.Count == 0)
            return $"The hit ratio is {FormatShare(hitRatio)}.";
        if (RoutesChangeRequests)
        {
            return "The rows count different requests, so compare their numbers of hits: "
                + "an error or a redirect counts only where a route's ttl covers it.";
        }

        return $"The highest hit ratio is {Format.Percent(hitRatio.Mean)}, with {best.FirstCell.Combination}.";
    }

    private Table SummaryTable()
    {
        var table = new TableBuilder<SweepRow>(_rows);
        foreach (var dimension in _dimensions)
            table.AddText(dimension.Path, row => row.ValueOf(dimension));
        table.AddNumber("Hits", row => row.Summary is null ? "failed" : FormatShare(row.Summary.HitRatio));
        if (RoutesChangeRequests)
            table.AddNumber("Number of hits", row => $"{row.FirstCell.Result?.Hits:N0}");
        table.AddNumber("Byte hits", row => FormatShare(row.Summary?.ByteHitRatio));
        table.AddNumber("Hops", row => $"{row.Summary?.MeanHops.Mean:0.00}");
        table.AddNumber("To origin", row => $"{row.Summary?.OriginRequests.Mean:N0}");
        table.AddNumber("Time", row => row.Summary?.TotalTime is { } time ? Format.Seconds(time.Mean) : null);
        table.AddNumber("Disk writes/day", FormatDiskWrites);
        return table.Build();
    }
}
