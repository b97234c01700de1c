using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Views;

/// <summary>The charts of a run's report.</summary>
internal static class RunCharts
{
    public static IEnumerable<Block> Of(RunResult result, ModelResult? model)
    {
        yield return WhereServed(result);

        if (result.Streams is { } streams)
        {
            yield return new Figure(SingleLruCache(workload: streams[0]));
            yield return new Figure(Popularity(streams));
        }

        if (MissRateByRank(result, model) is { } missRates)
            yield return new Figure(missRates);

        if (model is null)
            yield break;
        foreach (var figure in ModelBlocks.Figures(model))
            yield return figure;
    }

    private static BarChart WhereServed(RunResult result)
    {
        var groups = new List<BarGroup>();
        foreach (var level in result.Levels)
        {
            AddGroup(level.Name, level.Hits, level.HitBytes);
            if (level.SiblingHits > 0)
                AddGroup($"{level.Name} siblings", level.SiblingHits, level.SiblingHitBytes);
        }

        AddGroup("origin", result.Origin.Requests, result.Origin.Bytes);
        return new BarChart("Where requests and bytes were served", ["requests", "bytes"], groups);

        void AddGroup(string name, long requests, long bytes)
        {
            var requestShare = ResultBuilder.Ratio(requests, result.Requests);
            var byteShare = ResultBuilder.Ratio(bytes, result.Bytes);
            groups.Add(new BarGroup(name, [requestShare, byteShare]));
        }
    }

    private static Chart SingleLruCache(StreamStatistics workload)
    {
        // If all objects have one size, capacity is shown in objects.
        var curves = workload.LruCurve!;
        if (workload.Sizes!.Min == workload.Sizes.Max)
            curves = curves with { ByBytes = [] };
        return Charts.HitRatioBySize("For comparison: one LRU cache, starting empty, against its size", curves);
    }

    private static Chart Popularity(IEnumerable<StreamStatistics> streams)
    {
        var namedStreams = streams.Select(stream => (stream.Name!, stream));
        return Charts.RankFrequency("Popularity before and after each level", namedStreams);
    }

    /// <summary>From the model, the replay or both. Null if neither has rates by rank.</summary>
    private static Chart? MissRateByRank(RunResult result, ModelResult? model)
    {
        var hasModelRates = model?.Objects is not null;
        var hasReplayRates = result.Streams is not null;
        if (!hasModelRates && !hasReplayRates)
            return null;

        var series = new List<Series>();
        foreach (var (index, level) in result.Levels.Index())
        {
            if (hasModelRates)
                series.Add(Charts.Modelled(level.Name, model!, index));

            // Beside a model's line, the replay is drawn as dots with no legend entry of their own.
            if (hasReplayRates && hasModelRates)
                series.Add(Charts.Replayed("", result, index) with { Dots = true });
            else if (hasReplayRates)
                series.Add(Charts.Replayed(level.Name, result, index));
        }

        var title = "Miss rate by rank";
        if (hasModelRates)
            title += hasReplayRates ? " (lines: model; dots: replay)" : ", by the model";
        return Charts.MissRates(title, series);
    }
}
