using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>Chooses between the best design found and the <c>present</c> one, and measures the winner.</summary>
internal sealed class PlanResultBuilder(
    PlanRequest request,
    DesignSpace space,
    ScenarioText present,
    WorkloadProfile workload,
    Trials trials,
    WriteBound? writeBound,
    Func<ScenarioText, string> toYaml
)
{
    /// <param name="design">The best design.</param>
    /// <param name="untrimmed">The design as the search left it, with its whole budgets.</param>
    /// <param name="sample">A stand-in for the later part.</param>
    public async Task<PlanResult> BuildAsync(CandidateDesign design, CandidateDesign untrimmed, Trial sample)
    {
        var evaluation = new HoldoutEvaluation(space, request.Objective, trials.Later, sample, present);

        // A trial keeps its results. So the long replays that will be needed are all begun now, to fill the cores.
        var replaying = Task.WhenAll(
            trials.Later.ReplayAsync(design),
            trials.Later.ReplayAsync(present),
            trials.Whole.ReplayAsync(present)
        );
        var unlimited = await evaluation.UnlimitedAsync(design, decider: trials.HasLinks ? trials.Later : sample);
        await replaying;
        var (before, best) = await evaluation.CompareAsync(design);

        var keepsPresent = await ShouldKeepPresentAsync(before, best);
        var chosen = keepsPresent ? space.Present() : design;
        var planned = keepsPresent ? present : space.Write(design);
        var after = keepsPresent ? before : best;
        var diskCurve = request.WithCurve ? await evaluation.CurveAsync(chosen, Medium.Disk) : [];

        // Beside a present design that stays, a smaller one is worth a mention only if it is as good.
        var isAsGood = Regression.Between(before.Result, best.Result).Count == 0;
        bool HasSurplus(Medium medium) =>
            keepsPresent
                ? isAsGood && space[medium].IsSized && design[medium].Budget < space[medium].PresentCapacity
                : design[medium].Budget < untrimmed[medium].Budget;

        var objective = Units.NameOf(request.Objective);
        var regressions = Regression.Between(before.Result, after.Result, tolerance: Search.MinGain);
        var budget = BudgetOf(untrimmed, Medium.Memory);
        return new PlanResult(
            objective,
            budget,
            workload.EarlierRequests,
            workload.LaterRequests,
            before,
            after,
            unlimited
        )
        {
            KeepsPresent = keepsPresent,
            Regressions = regressions.FindAll(regression => regression.Measure != objective),
            SufficientMemory = HasSurplus(Medium.Memory) ? best.Memory : null,
            SufficientDisk = HasSurplus(Medium.Disk) ? best.Disk : null,
            Limit = HitRatios.Of(workload.Later),
            Whole = await WholeWorkloadAsync(planned),
            PresentRun = await trials.Whole.ReplayAsync(present),
            TargetHitRatio = request.TargetHitRatio,
            DiskBudget = BudgetOf(untrimmed, Medium.Disk),
            DiskWrites = await DiskWritesAsync(planned),
            Changes = keepsPresent ? [] : await evaluation.ChangesAsync(design),
            Curve = request.WithCurve ? await evaluation.CurveAsync(chosen, Medium.Memory) : [],
            DiskCurve = diskCurve is [] ? null : diskCurve,
            Scenario = toYaml(planned),
        };
    }

    private async Task<bool> ShouldKeepPresentAsync(Outcome before, Outcome best)
    {
        var gainsTooLittle = best.Cost >= before.Cost * (1 - Search.MinGain);
        var isForBudget = request.TargetHitRatio is null;
        if (!gainsTooLittle || !isForBudget || !space.AllowsPresent())
            return false;
        return writeBound is null || await writeBound.WritesAsync(present) <= writeBound.BytesPerDay;
    }

    private async Task<WholeWorkload> WholeWorkloadAsync(ScenarioText planned)
    {
        var result = await trials.Later.ReplayAsync(planned);
        return new WholeWorkload(result.FromEmpty!, HitRatios.Of(workload.Whole));
    }

    private async Task<DiskWrites?> DiskWritesAsync(ScenarioText planned)
    {
        if (writeBound is null)
            return null;

        var before = await writeBound.WritesAsync(present);
        var after = await writeBound.WritesAsync(planned);
        return new DiskWrites(writeBound.BytesPerDay, before, after);
    }

    private string? BudgetOf(CandidateDesign design, Medium medium) =>
        space[medium].IsSized ? Units.FormatExact(space[medium].CapacityOf(design[medium].Budget)) : null;
}
