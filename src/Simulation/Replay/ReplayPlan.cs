using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Workloads;

namespace HierCache.Simulation.Replay;

/// <summary>
/// The numbers of a scenario that depend on its workload. With these, a silo needs no access to a trace.
/// </summary>
internal sealed record Calibration(long DistinctBytes, long WarmupRequests, int Window, Traits Traits = Traits.None);

/// <summary>A scenario made ready to replay. Every engine takes one, and gives the same counts for it.</summary>
internal sealed record ReplayPlan(Scenario Scenario, Calibration Calibration)
{
    private const int BatchRequestsPerEdge = 64;
    private const int MinBatchSize = 16_384;
    private const int MaxBatchSize = 262_144;

    public Design Design { get; } = Scenario.ToDesign(Calibration.DistinctBytes, Calibration.Traits);

    /// <summary>
    /// Enough requests that each edge's share is worth a message, and a whole number of windows, so that the size of
    /// a batch never decides where a window ends.
    /// </summary>
    public int BatchSize
    {
        get
        {
            var wanted = Math.Clamp(BatchRequestsPerEdge * Scenario.Tree.EdgeCount, MinBatchSize, MaxBatchSize);
            var windows = Math.Max(1, wanted / Calibration.Window);
            return windows * Calibration.Window;
        }
    }

    /// <summary>Whether <see cref="Prepare"/> reads the workload, which a pipe allows only once.</summary>
    public static bool ReadsAhead(Scenario scenario) =>
        NeedsTotals(scenario) || scenario.NeedsNextUse || NeedsAutoWindow(scenario);

    public static ReplayPlan Prepare(Scenario scenario, CancellationToken cancel = default)
    {
        scenario.CheckGroupSizes();
        var totals = NeedsTotals(scenario) ? TotalsOf(scenario, cancel) : default;
        var requests = Math.Min(totals.Requests, scenario.Workload.Limit);
        var warmup = scenario.Warmup.Requests + (long)(requests * (decimal)scenario.Warmup.Share);
        var calibration = new Calibration(totals.DistinctBytes, warmup, Window: 1, scenario.Source.PeekTraits());
        var exact = new ReplayPlan(scenario, calibration);
        if (!exact.Design.NeedsCoordination)
            return exact;

        var window = scenario.Window ?? AutoWindow.Choose(exact, cancel);
        return exact with { Calibration = calibration with { Window = window } };
    }

    public static WorkloadTotals TotalsOf(Scenario scenario, CancellationToken cancel)
    {
        if (scenario.Source.Totals(scenario.Seed) is { } known)
            return known;
        using var reader = scenario.OpenSource();
        return WorkloadTotals.Measure(reader, withBytes: scenario.HasCapacityInPercent, cancel);
    }

    public BatchReader OpenBatches()
    {
        using var firstPass = Scenario.NeedsNextUse ? new BatchReader(Scenario, warmupRequests: 0) : null;
        var nextUses = firstPass is null ? null : new NextUseTable(Scenario, firstPass);
        return new BatchReader(Scenario, Calibration.WarmupRequests) { NextUses = nextUses };
    }

    private static bool NeedsTotals(Scenario scenario) => scenario.HasCapacityInPercent || scenario.Warmup.Share > 0;

    private static bool NeedsAutoWindow(Scenario scenario) =>
        scenario.Window is null && scenario.ToDesign(0, scenario.Source.PeekTraits()).NeedsCoordination;
}
