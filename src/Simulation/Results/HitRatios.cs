using HierCache.Workloads.Statistics;

namespace HierCache.Simulation.Results;

internal sealed record HitRatios(double HitRatio, double ByteHitRatio)
{
    public static HitRatios Of(HitLimit limit) => new(limit.HitRatio, limit.ByteHitRatio);

    /// <summary>Of these stretches of a replay together.</summary>
    public static HitRatios Of(params RunResult[] stretches)
    {
        var requests = stretches.Sum(stretch => stretch.Requests);
        var hits = stretches.Sum(stretch => stretch.Hits);
        var bytes = stretches.Sum(stretch => stretch.Bytes);
        var hitBytes = bytes - stretches.Sum(stretch => stretch.Origin.Bytes);
        return new HitRatios(ResultBuilder.Ratio(hits, requests), ResultBuilder.Ratio(hitBytes, bytes));
    }
}
