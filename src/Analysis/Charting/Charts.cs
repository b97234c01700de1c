using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Charting;

/// <summary>The charts that both the commands and the papers draw.</summary>
internal static class Charts
{
    public static Chart RankFrequency(string title, IEnumerable<(string Name, StreamStatistics Stream)> streams) =>
        new(
            title,
            Axis.Log("Rank in the stream"),
            Axis.Log("Requests for the object"),
            [
                .. streams.Select(entry =>
                    Series.Of(entry.Name, entry.Stream.Popularity, point => point.Rank, point => point.Requests)
                ),
            ]
        );

    public static Chart MissRates(string title, IEnumerable<Series> series) =>
        new(title, Axis.Log("Object's rank"), new Axis("Misses a second"), [.. series]);

    public static Series Modelled(string name, ModelResult model, int level) =>
        Series.Of(
            name,
            model.Objects!,
            objects => objects.Rank + ((objects.Count - 1) / 2.0),
            objects => objects.MissRates[level]
        );

    public static Series Replayed(string name, RunResult result, int level) =>
        Series.Of(name, result.Streams![level + 1].RateByRank!, point => point.Rank, point => point.Rate);

    public static Chart ByPopularity(
        string title,
        Axis y,
        IEnumerable<(string Name, IEnumerable<PopularityPoint> Points, Func<PopularityPoint, double?> Value)> curves
    ) =>
        new(
            title,
            Axis.Log("Object's requests a second, over all edges"),
            y,
            [.. curves.Select(curve => Series.Of(curve.Name, curve.Points, point => point.RequestRate, curve.Value))]
        );

    public static Chart HitRatioBySize(string title, MissRatioCurves curves) =>
        curves.ByBytes.Count > 0
            ? new(
                title,
                Axis.Size("Capacity"),
                Axis.Percent("Hit ratio"),
                [
                    Series.Of("requests", curves.ByBytes, point => point.Capacity, point => 1 - point.MissRatio),
                    Series.Of("bytes", curves.ByBytes, point => point.Capacity, point => 1 - point.ByteMissRatio),
                ]
            )
            : new(
                title,
                Axis.Log("Capacity (objects)"),
                Axis.Percent("Hit ratio"),
                [Series.Of("requests", curves.ByObjects, point => point.Capacity, point => 1 - point.MissRatio)]
            );
}
