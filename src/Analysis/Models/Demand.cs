using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;

namespace HierCache.Analysis.Models;

/// <summary>
/// Objects that a model need not tell apart: they have the same rates at each edge, and the same caches admit them.
/// </summary>
internal readonly record struct ObjectClass(long Rank, double Count, double Size);

/// <summary>A workload as request rates.</summary>
/// <param name="Classes">In order of rank.</param>
/// <param name="RatesByEdge">
/// Requests a second for one object of each class. Edges with equal rates share one array.
/// </param>
/// <param name="Horizon">
/// The length of a workload whose requests were counted; infinite for one that is given by its rates.
/// </param>
/// <param name="Seconds">The workload's length.</param>
/// <param name="Input">How many of a trace's lines were read and skipped.</param>
internal sealed record Demand(
    ObjectClass[] Classes,
    double[][] RatesByEdge,
    double Horizon,
    double Seconds,
    InputSummary? Input = null
)
{
    private const long MaxRates = 20_000_000;

    public Traits Traits { get; init; } = Traits.Sizes | Traits.Times;

    public static Demand Of(Scenario scenario, CacheTree tree, CancellationToken cancel)
    {
        var sizeClasses = new SizeClasses(tree);
        if (scenario.Workload is not { Source: ZipfSource zipf, Overlap: 1 })
            return CountedDemand.Of(scenario, sizeClasses, cancel);

        var limited = zipf with { Requests = Math.Min(zipf.Requests, scenario.Workload.Limit) };
        return ZipfDemand.Of(limited, tree.EdgeCount, scenario.Seed, sizeClasses);
    }

    /// <summary>Refuses a demand whose table of rates would be too large.</summary>
    public static void CheckSize(long classes, int edges)
    {
        if (classes * edges <= MaxRates)
            return;

        throw new BadInputException(
            $"no model covers this scenario: Che's model does not cover {edges:N0} edges that each have their own "
                + "popularity over so many objects. 'hiercache run' can replay it"
        );
    }
}
