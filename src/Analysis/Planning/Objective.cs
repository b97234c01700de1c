using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

internal enum Objective
{
    Latency,
    OriginRequests,
    OriginBytes,
}

internal static class Objectives
{
    /// <summary>A design that overloads a link costs at least this, so that any other beats it.</summary>
    public const double Overloaded = 1e9;

    /// <summary>Less is better. It is a mean per request, so parts of a workload can be compared.</summary>
    public static double CostOf(this Objective objective, RunResult result) =>
        objective switch
        {
            Objective.OriginRequests => 1 - result.HitRatio,
            Objective.OriginBytes => 1 - result.ByteHitRatio,
            _ => result.Network is { } network ? LatencyInSeconds(network) : LatencyInCaches(result),
        };

    public static double HitRatioOf(this Objective objective, RunResult result) =>
        objective == Objective.OriginBytes ? result.ByteHitRatio : result.HitRatio;

    /// <summary>Designs that overload a link have no mean time, so they are ranked by their busiest link.</summary>
    private static double LatencyInSeconds(NetworkResult network) =>
        network.TotalTime?.Mean ?? Overloaded * network.Links.Max(link => link.Load ?? 0);

    /// <summary>
    /// Where no links are described, latency is in the unit of Shi et al.: one for each cache reached.
    /// </summary>
    private static double LatencyInCaches(RunResult result)
    {
        var siblingCost = ResultBuilder.Ratio(result.Levels.Sum(SiblingCost), result.Requests);
        return 1 + result.MeanHops + siblingCost;
    }

    /// <summary>A fetch takes two round trips and costs 1, so a lookup that finds nothing costs a half.</summary>
    private static double SiblingCost(LevelResult level) =>
        level.Cooperation switch
        {
            null => 0,
            { Lookup: "hash" } hashed => hashed.Messages / 2.0,
            { Lookup: "digest" } digests => level.SiblingHits + (digests.FalseHits / 2.0),
            _ => level.SiblingHits + (level.ForwardedRequests / 2.0),
        };
}
