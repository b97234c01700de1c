using System.Text.Json.Serialization;
using HierCache.Simulation.Results;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace HierCache.Simulation.Sweeps;

/// <summary>The results of one combination over its seeds.</summary>
internal sealed record SeedSummary(
    int Seeds,
    Estimate HitRatio,
    Estimate ByteHitRatio,
    Estimate MeanHops,
    Estimate OriginRequests,
    Estimate? TotalTime
)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? DiskWrittenBytesPerDay { get; init; }

    public static SeedSummary Of(IReadOnlyList<RunResult> results)
    {
        var allHaveTimes = results.All(result => result.Network?.TotalTime is not null);
        var totalTime = allHaveTimes ? Over(result => result.Network!.TotalTime!.Mean) : null;
        var allHaveWrites = results.All(result => result.Disk?.WrittenBytesPerDay is not null);
        var diskWrites = allHaveWrites ? Over(result => result.Disk!.WrittenBytesPerDay!.Value) : null;
        return new SeedSummary(
            Seeds: results.Count,
            HitRatio: Over(result => result.HitRatio),
            ByteHitRatio: Over(result => result.ByteHitRatio),
            MeanHops: Over(result => result.MeanHops),
            OriginRequests: Over(result => result.Origin.Requests),
            TotalTime: totalTime
        )
        {
            DiskWrittenBytesPerDay = diskWrites,
        };

        Estimate Over(Func<RunResult, double> figure) => Estimate.Of([.. results.Select(figure)]);
    }
}

/// <summary>A mean and its 95% confidence interval, by Student's t.</summary>
internal sealed record Estimate(double Mean, double Low, double High)
{
    public static Estimate Of(IReadOnlyList<double> samples)
    {
        var mean = samples.Average();
        var margin = MarginOf(samples);
        return new Estimate(mean, mean - margin, mean + margin);
    }

    private static double MarginOf(IReadOnlyList<double> samples)
    {
        if (samples.Count < 2)
            return 0;

        var criticalValue = StudentT.InvCDF(location: 0, scale: 1, freedom: samples.Count - 1, p: 0.975);
        return criticalValue * samples.StandardDeviation() / Math.Sqrt(samples.Count);
    }
}
