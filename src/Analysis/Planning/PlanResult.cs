using System.Text.Json.Serialization;
using HierCache.Caching.Topology;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>
/// The fields of <c>plan --json</c>. Its outcomes are from the later part of the workload. <c>Budget</c> is of memory,
/// and null if the plan does not size that.
/// </summary>
internal sealed record PlanResult(
    string Objective,
    string? Budget,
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

    /// <summary>The medium of which the least was found for the target.</summary>
    internal Medium? Minimized { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? DiskBudget { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DiskWrites? DiskWrites { get; init; }

    public IReadOnlyList<Change> Changes { get; init; } = [];

    /// <summary>Empty unless a report was requested.</summary>
    public IReadOnlyList<BudgetPoint> Curve { get; init; } = [];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BudgetPoint>? DiskCurve { get; init; }

    /// <summary>The plan, as YAML.</summary>
    public required string Scenario { get; init; }
}

/// <summary><c>Memory</c> and <c>Disk</c> are totals over the caches; null if unlimited or in mixed units.</summary>
internal sealed record Outcome(string? Memory, double Cost, RunResult Result)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Disk { get; init; }
}

/// <summary>Bytes a day: the bound, and what each design writes as <see cref="WriteBound"/> measures it.</summary>
internal sealed record DiskWrites(long Max, double Present, double Plan);

/// <summary>
/// One difference between the present design and the plan. <c>Gain</c> is the share of the cost that it saves, given
/// the other changes; null if they are not valid without it.
/// </summary>
internal sealed record Change(string Key, string? Level, string From, string To, double? Gain);

/// <summary>The cost of the present design and of the plan, each scaled to another budget.</summary>
internal sealed record BudgetPoint(long Budget, double PresentCost, double PlanCost);
