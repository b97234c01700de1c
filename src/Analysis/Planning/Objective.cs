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

    /// <summary>Less is better. It is a mean for each request, so parts of a workload can be compared.</summary>
    public static double CostOf(this Objective objective, RunResult result) =>
        objective switch
        {
            Objective.OriginRequests => 1 - result.HitRatio,
            Objective.OriginBytes => 1 - result.ByteHitRatio,
            _ when result.Network is { } network => network.TotalTime?.Mean
                ?? Overloaded * network.Links.Max(link => link.Load ?? 0),
            _ => 1 + result.MeanHops + ResultBuilder.Ratio(result.Levels.Sum(SiblingCost), result.Requests),
        };

    public static double HitRatioOf(this Objective objective, RunResult result) =>
        objective == Objective.OriginBytes ? result.ByteHitRatio : result.HitRatio;

    // In Shi's unit of one cache reached. A lookup in vain is one round trip, where a fetch takes two.
    private static double SiblingCost(LevelResult level) =>
        level.Cooperation switch
        {
            null => 0,
            { Lookup: "hash" } hashed => hashed.Messages / 2.0,
            { Lookup: "digest" } digests => level.SiblingHits + (digests.FalseHits / 2.0),
            _ => level.SiblingHits + (level.ForwardedRequests / 2.0),
        };
}
