using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>The fields of <c>plan --json</c>. Every figure is from the later part of the workload.</summary>
internal sealed record PlanResult(
    string Objective,
    string Budget,
    long EarlierRequests,
    long LaterRequests,
    Outcome Present,
    Outcome Plan,
    Outcome Unlimited
)
{
    /// <summary>The share of the present cost that the plan saves.</summary>
    public double Gain => Present.Cost == 0 ? 0 : 1 - (Plan.Cost / Present.Cost);

    public bool KeepsPresent { get; init; }

    public double? TargetHitRatio { get; init; }

    public IReadOnlyList<Change> Changes { get; init; } = [];

    /// <summary>Empty unless a report was requested.</summary>
    public IReadOnlyList<BudgetPoint> Curve { get; init; } = [];

    /// <summary>The plan, as YAML.</summary>
    public required string Scenario { get; init; }
}

/// <summary><c>Memory</c> is of all caches together; null if it is unlimited or in mixed units.</summary>
internal sealed record Outcome(string? Memory, double Cost, RunResult Result);

/// <summary>
/// One difference between the present design and the plan. <c>Gain</c> is the share of the cost that it saves, given
/// the other changes; null if they are not valid without it.
/// </summary>
internal sealed record Change(string Key, string? Level, string From, string To, double? Gain);

/// <summary>The cost of the present design and of the plan, each scaled to another budget.</summary>
internal sealed record BudgetPoint(long Budget, double PresentCost, double PlanCost);
