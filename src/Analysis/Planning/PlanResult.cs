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

    /// <summary>Whether <c>Present</c> is a built-in scenario, and so not what the user runs.</summary>
    public bool PresentIsBuiltIn { get; init; }

    /// <summary>The measures, other than the objective, in which the plan is worse than <c>Present</c>.</summary>
    public IReadOnlyList<Regression> Regressions { get; init; } = [];

    /// <summary>The memory that does as well as the whole budget; null if none of the budget is spare.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? SufficientMemory { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? SufficientDisk { get; init; }

    /// <summary>The limit for any design, on the same requests as the outcomes.</summary>
    public required HitRatios Limit { get; init; }

    public required WholeWorkload Whole { get; init; }

    /// <summary>The present design as <c>run</c> replays it, to set beside the hit ratio that a log shows.</summary>
    internal RunResult? PresentRun { get; init; }

    public InputResult? Input => PresentRun?.Input;

    /// <summary>Why the plan would have been refused, had it not been forced.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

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

/// <summary>The plan and the limit over every request, from empty caches, which is how <c>analyze</c> counts.</summary>
internal sealed record WholeWorkload(HitRatios Plan, HitRatios Limit);

/// <summary>Bytes a day: the bound, and what each design writes as <see cref="WriteBound"/> measures it.</summary>
internal sealed record DiskWrites(long Max, double Present, double Plan);

/// <summary>
/// One difference between the present design and the plan. <c>Gain</c> is the share of the cost that it saves, given
/// the other changes; null if they, a pin or a bound need it.
/// </summary>
internal sealed record Change(string Key, string? Level, string From, string To, double? Gain);

/// <summary>The cost of the present design and of the plan, each scaled to another budget.</summary>
internal sealed record BudgetPoint(long Budget, double PresentCost, double PlanCost);
