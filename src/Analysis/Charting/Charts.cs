using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Charting;

/// <summary>The charts that both the commands and the papers draw.</summary>
internal static class Charts
{
    public static Axis ObjectRequestRate { get; } = Axis.Log("Object's requests a second, over all edges");

    public static Chart RankFrequency(string title, IEnumerable<(string Name, StreamStatistics Stream)> streams)
    {
        var series = streams.Select(named =>
            Series.Of(named.Name, named.Stream.Popularity, point => point.Rank, point => point.Requests)
        );
        return new Chart(title, Axis.Log("Rank in the stream"), Axis.Log("Requests for the object"), [.. series]);
    }

    public static Chart MissRates(string title, IEnumerable<Series> series) =>
        new(title, Axis.Log("Object's rank"), new Axis("Misses a second"), [.. series]);

    /// <summary>A level's miss rates by rank, as a model gives them.</summary>
    public static Series Modelled(string name, ModelResult model, int level)
    {
        static double MiddleRank(ObjectRates objects) => objects.Rank + ((objects.Count - 1) / 2.0);
        return Series.Of(name, model.Objects!, MiddleRank, objects => objects.MissRates[level]);
    }

    /// <summary>A level's miss rates by rank, as a replay measured them.</summary>
    public static Series Replayed(string name, RunResult result, int level)
    {
        // Stream 0 is the workload itself.
        var misses = result.Streams![level + 1];
        return Series.Of(name, misses.RateByRank!, point => point.Rank, point => point.Rate);
    }

    public static Chart ByPopularity(
        string title,
        Axis y,
        IEnumerable<(string Name, IEnumerable<PopularityPoint> Points, Func<PopularityPoint, double?> Value)> curves
    )
    {
        var series = curves.Select(curve =>
            Series.Of(curve.Name, curve.Points, point => point.RequestRate, curve.Value)
        );
        return new Chart(title, ObjectRequestRate, y, [.. series]);
    }

    public static Chart HitRatioBySize(string title, MissRatioCurves curves)
    {
        var y = Axis.Percent("Hit ratio");
        var hasSizes = curves.ByBytes.Count > 0;
        var points = hasSizes ? curves.ByBytes : curves.ByObjects;
        var requests = Series.Of("requests", points, point => point.Capacity, point => 1 - point.MissRatio);
        if (!hasSizes)
            return new Chart(title, Axis.Log("Capacity (objects)"), y, [requests]);

        var bytes = Series.Of("bytes", points, point => point.Capacity, point => 1 - point.ByteMissRatio);
        return new Chart(title, Axis.Size("Capacity"), y, [requests, bytes]);
    }
}
