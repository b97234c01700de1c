using HierCache.Client.Output;
using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Views;

/// <summary>The tables of a run's result. All but the first appear only where they have something to show.</summary>
internal static class RunTables
{
    private const int MaxCachesShown = 50;

    public static IEnumerable<Block> Of(RunResult result)
    {
        yield return LevelTable(result);
        yield return new Paragraph("Hits: of the level's requests. Served: of all. Time: from last use to eviction.");

        if (result.Caches.Count <= MaxCachesShown && result.Levels.Any(level => HasUnlikeCaches(level, result)))
            yield return CacheTable(result.Caches);

        if (result.Disk is not null)
        {
            yield return DiskTable(result);
            if (result.Disk.WrittenBytesPerDay is not null)
                yield return new Paragraph(DescribeDay(result));
        }

        var cooperatingLevels = result.Levels.Where(SentSiblingMessages).ToList();
        if (cooperatingLevels.Count > 0)
            yield return CooperationTable(cooperatingLevels);

        if (result.Network is { } network)
        {
            yield return LatencyTable(network);
            yield return LinkTable(network);
        }

        if (result.Streams is { } streams)
        {
            yield return new Heading("What each level filters");
            yield return StreamTable(streams);
        }
    }

    private static bool HasUnlikeCaches(LevelResult level, RunResult result)
    {
        var isPartlyOnDisk = level.Disk is not null && DisksOf(level, result).Count < level.Caches;
        return isPartlyOnDisk || level.Capacity == ResultBuilder.Mixed || level.Policy == ResultBuilder.Mixed;
    }

    private static List<DiskResult> DisksOf(LevelResult level, RunResult result) =>
        [.. result.Caches.Where(cache => cache.Level == level.Name).Select(cache => cache.Disk).OfType<DiskResult>()];

    private static bool SentSiblingMessages(LevelResult level) =>
        level.Cooperation is { Messages: > 0 } or { DigestMessages: > 0 };

    private static Table LevelTable(RunResult result)
    {
        // The last row, null, is the origin. It serves every request that reaches it.
        var originRequests = result.Origin.Requests;
        var table = new TableBuilder<LevelResult?>([.. result.Levels, null]);
        table.AddText("Level", level => level?.Name ?? "origin");
        table.AddText("Caches", level => level is null ? "" : $"{level.Caches:N0} x {DescribeStore(level)}");
        table.AddNumber("Requests", level => Format.Count(level?.Requests ?? originRequests));
        table.AddNumber("Hits", level => level is null ? "" : Format.Percent(level.Hits, level.Requests));
        table.AddNumber("Siblings", SiblingHitRatio);
        table.AddNumber("Byte hits", level => level is null ? "" : Format.Percent(level.HitBytes, level.Bytes));
        table.AddNumber("Served", level => Format.Percent(RequestsServed(level), result.Requests));
        table.AddNumber("Time", level => level is null ? "" : Format.Seconds(level.CharacteristicTime));
        return table.Build();

        long RequestsServed(LevelResult? level) => level is null ? originRequests : level.Hits + level.SiblingHits;

        static string? SiblingHitRatio(LevelResult? level) =>
            level?.Cooperation is null ? null : Format.Percent(level.SiblingHits, level.Requests);
    }

    private static string DescribeStore(Figures figures) => $"{Format.Capacity(figures.Capacity)} {figures.Policy}";

    private static Table CacheTable(IEnumerable<CacheResult> caches)
    {
        var table = new TableBuilder<CacheResult>(caches);
        table.AddText("Cache", cache => cache.Name);
        table.AddText("Parent", cache => cache.Parent ?? "origin");
        table.AddText("Store", DescribeStore);
        table.AddNumber("Requests", cache => Format.Count(cache.Requests));
        table.AddNumber("Hits", cache => Format.Percent(cache.Hits, cache.Requests));
        table.AddNumber("Time", cache => Format.Seconds(cache.CharacteristicTime));
        table.AddNumber("Disk writes/day", cache => cache.Disk is { } disk ? PerDay(disk) : null);
        return table.Build();
    }

    private static Table DiskTable(RunResult result)
    {
        var table = new TableBuilder<LevelResult>(result.Levels.Where(level => level.Disk is not null));
        table.AddText("On disk", level => level.Name);
        table.AddNumber("Caches", level => Format.Count(DisksOf(level, result).Count));
        table.AddNumber("Written", level => Format.Bytes(level.Disk!.WrittenBytes));
        table.AddNumber("Per day", level => PerDay(level.Disk!));
        table.AddNumber("Busiest cache, per day", Busiest);
        return table.Build();

        // Each cache wears its own disk.
        string? Busiest(LevelResult level)
        {
            var disks = DisksOf(level, result);
            return disks.Count > 1 ? Format.Bytes(disks.Max(disk => disk.WrittenBytesPerDay)) : null;
        }
    }

    private static string PerDay(DiskResult disk) => Format.Bytes(disk.WrittenBytesPerDay);

    private static string DescribeDay(RunResult result) =>
        $"Per day: at the rate of the {Format.Seconds(result.WorkloadSeconds)} of workload time that were counted.";

    private static Table CooperationTable(List<LevelResult> levels)
    {
        var table = new TableBuilder<LevelResult>(levels);
        table.AddText("Level", level => level.Name);
        table.AddText("Lookup", level => level.Cooperation!.Lookup);
        table.AddNumber("Messages", level => Format.Count(level.Cooperation!.Messages));
        AddDigestColumn("False hits", digests => Format.Count(digests.FalseHits));
        AddDigestColumn("Missed hits", digests => Format.Count(digests.MissedSiblingHits));
        AddDigestColumn("Updates", digests => Format.Count(digests.DigestMessages));
        AddDigestColumn("Digest bytes", digests => Format.Bytes(digests.DigestBytes));
        return table.Build();

        void AddDigestColumn(string header, Func<CooperationResult, string> cellOf) =>
            table.AddNumber(header, level => level.Cooperation!.Lookup == "digest" ? cellOf(level.Cooperation) : null);
    }

    private static Table LatencyTable(NetworkResult network)
    {
        List<(string Name, Spread? Time)> rows = [("connection", network.ConnectionTime)];
        if (network.LookupTime.Mean > 0)
            rows.Add(("sibling lookup", network.LookupTime));
        rows.Add(("transmission", network.TransmissionTime));
        rows.Add(("total", network.TotalTime));

        var table = new TableBuilder<(string Name, Spread? Time)>(rows);
        table.AddText("Time", row => row.Name);
        table.AddNumber("Mean", row => Format.Seconds(row.Time?.Mean));
        table.AddNumber("Median", row => Format.Seconds(row.Time?.P50));
        table.AddNumber("90%", row => Format.Seconds(row.Time?.P90));
        table.AddNumber("99%", row => Format.Seconds(row.Time?.P99));
        return table.Build();
    }

    private static Table LinkTable(NetworkResult network)
    {
        var table = new TableBuilder<LinkResult>(network.Links);
        table.AddText("Link", link => link.Name);
        table.AddNumber("Count", link => Format.Count(link.Count));
        table.AddNumber("Traffic", link => Format.Bytes(link.Bytes));
        table.AddNumber("Rate of each", link => Format.BitRate(link.BitsPerSecond));
        table.AddNumber("Load", FormatLoad);
        return table.Build();
    }

    private static string? FormatLoad(LinkResult link)
    {
        if (link.Load is not { } load)
            return null;

        var percent = Format.Percent(load);
        return link.Overloaded ? $"{percent} overloaded" : percent;
    }

    private static Table StreamTable(IEnumerable<StreamStatistics> streams)
    {
        var table = new TableBuilder<StreamStatistics>(streams);
        table.AddText("Stream", stream => stream.Name);
        table.AddNumber("Requests", stream => Format.Count(stream.Requests));
        table.AddNumber("Unique", stream => Format.Percent(stream.Objects, stream.Requests));
        table.AddNumber("One-timers", stream => Format.Percent(stream.OneTimers, stream.Objects));
        table.AddNumber("Zipf slope (R²)", stream => Format.Fit(stream.ZipfSlope, stream.ZipfRSquared));
        table.AddNumber("Median", stream => stream.Sizes is { } sizes ? Format.Bytes(sizes.P50) : "-");
        return table.Build();
    }
}
