using HierCache.Analysis.Charting;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>The parts of an answer that only a model gives.</summary>
internal static class ModelView
{
    public static IEnumerable<Block> Tables(RunResult result, ModelResult model)
    {
        if (model.Name == "rodriguez")
        {
            yield return Table.Of(
                result.Levels,
                textColumns: 1,
                ("Level", level => level.Name),
                ("Served by here", level => Format.Percent(result.Requests - level.ForwardedRequests, result.Requests)),
                ("Load of each", level => $"{Units.Short(level.RequestsPerSecond ?? 0)}/s"),
                ("Disk of each", level => Format.Bytes((double)level.HeldBytes / level.Caches))
            );
        }

        if (model.Schemes is { } schemes)
        {
            yield return new Heading("The same tree under each scheme");
            yield return Table.Of(
                schemes,
                textColumns: 1,
                ("Scheme", scheme => scheme.Scheme),
                ("Group", scheme => Format.Count(scheme.Group)),
                ("Hits", scheme => Format.Percent(scheme.HitRatio)),
                ("Connection", scheme => Format.Seconds(scheme.ConnectionTime)),
                ("Transmission", scheme => scheme.TransmissionTime is { } time ? Format.Seconds(time) : "overloaded"),
                ("Disk", scheme => Format.Bytes(scheme.DiskBytes))
            );
        }

        foreach (var advice in model.Advice)
            yield return new Paragraph(advice);
    }

    public static IEnumerable<Chart> ChartsOf(ModelResult model)
    {
        var time = new Axis("Time (ms)");
        if (
            model
                .Schemes?.Where(scheme =>
                    scheme.Scheme != "distributed" || model.Schemes.All(other => other.Scheme != "hybrid")
                )
                .ToList() is
            { Count: > 1 } groups
        )
        {
            yield return new Chart(
                "Latency against the size of the groups, by the model",
                Axis.Log("Cooperating caches k"),
                time,
                [
                    Series.Of("connection", groups, scheme => scheme.Group, scheme => 1000 * scheme.ConnectionTime),
                    Series.Of(
                        "connection and transmission",
                        groups,
                        scheme => scheme.Group,
                        scheme => 1000 * (scheme.ConnectionTime + scheme.TransmissionTime)
                    ),
                ]
            );
        }

        if (model.ByPopularity is { } points)
        {
            yield return Charts.ByPopularity(
                "Connection time by popularity, by the model",
                time,
                [
                    ("wanted at every edge", points, point => 1000 * point.ConnectionTime),
                    ("wanted at two far edges", points, point => 1000 * point.HeterogeneousConnectionTime),
                ]
            );
        }
    }
}
