using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Workloads;

namespace HierCache.Simulation.Replay;

/// <summary>The numbers that a scenario leaves to its workload. With these, a silo needs no access to a trace.</summary>
internal sealed record Calibration(long DistinctBytes, long WarmupRequests, int Window);

/// <summary>A scenario made ready to replay. Every engine takes one, and gives the same counts for it.</summary>
internal sealed record ReplayPlan(Scenario Scenario, Calibration Calibration)
{
    public Design Design { get; } = Scenario.ToDesign(Calibration.DistinctBytes);

    /// <summary>
    /// Enough requests that each edge's share is worth a message, and a whole number of windows, so that the size of
    /// a batch never decides where a window ends.
    /// </summary>
    public int BatchSize =>
        Math.Max(1, Math.Clamp(64 * Scenario.Tree.EdgeCount, 16_384, 262_144) / Calibration.Window)
        * Calibration.Window;

    /// <summary>Whether <see cref="Prepare"/> reads the workload, which a pipe allows only once.</summary>
    public static bool ReadsAhead(Scenario scenario) =>
        NeedsCensus(scenario)
        || scenario.NeedsNextUse
        || (scenario.Window is null && scenario.ToDesign(0).NeedsCoordination);

    public static ReplayPlan Prepare(Scenario scenario, CancellationToken cancel = default)
    {
        scenario.CheckGroupSizes();
        var census = NeedsCensus(scenario) ? TotalsOf(scenario, cancel) : default;
        var warmup =
            scenario.Warmup.Requests
            + (long)(Math.Min(census.Requests, scenario.Workload.Limit) * (decimal)scenario.Warmup.Share);
        var exact = new ReplayPlan(scenario, new Calibration(census.DistinctBytes, warmup, Window: 1));
        return exact.Design.NeedsCoordination
            ? exact with
            {
                Calibration = exact.Calibration with { Window = scenario.Window ?? AutoWindow.Choose(exact, cancel) },
            }
            : exact;
    }

    public static WorkloadTotals TotalsOf(Scenario scenario, CancellationToken cancel)
    {
        if (scenario.Source.Totals(scenario.Seed) is { } known)
            return known;
        using var reader = scenario.OpenSource();
        return WorkloadTotals.Take(reader, withBytes: scenario.HasCapacityInPercent, cancel);
    }

    public BatchReader OpenBatches()
    {
        using var ahead = Scenario.NeedsNextUse ? new BatchReader(Scenario, 0) : null;
        var future = ahead is null ? null : new NextUseTable(Scenario, ahead);
        return new BatchReader(Scenario, Calibration.WarmupRequests) { Future = future };
    }

    private static bool NeedsCensus(Scenario scenario) => scenario.HasCapacityInPercent || scenario.Warmup.Share > 0;
}
