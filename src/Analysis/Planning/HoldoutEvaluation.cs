using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Measures a chosen design on the <c>later</c> requests, which had no part in choosing it. A <c>sample</c> stands in
/// for them where many replays are needed.
/// </summary>
internal sealed class HoldoutEvaluation(
    DesignSpace space,
    Objective objective,
    Trial later,
    Trial sample,
    ScenarioText present
)
{
    /// <summary>The budgets of the curve, as multiples of the plan's.</summary>
    private static readonly double[] BudgetFactors = [0.125, 0.25, 0.5, 1, 2, 4, 8, 16];

    public async Task<(Outcome Present, Outcome Plan)> CompareAsync(CandidateDesign design)
    {
        var results = await Task.WhenAll(later.ReplayAsync(present), later.ReplayAsync(design));
        return (OutcomeOf(results[0]), OutcomeOf(results[1]));
    }

    /// <summary>The best outcome with unlimited caches. With room for everything, only cooperation matters.</summary>
    /// <param name="design">The plan.</param>
    /// <param name="decider">Chooses among the ways to cooperate.</param>
    public async Task<Outcome> UnlimitedAsync(CandidateDesign design, Trial decider)
    {
        var widest = space.Unrestricted(design, despitePins: true);
        CandidateDesign[] candidates = [widest];

        // The widest groups spare the origin most, but a distant sibling can be slower than the parent.
        if (objective == Objective.Latency)
        {
            var alone = WithCooperation(widest, _ => Parameter.None);
            var asPlanned = WithCooperation(widest, parameter => design.Choices[parameter]);
            candidates = [alone, asPlanned, widest];
        }

        var texts = candidates.Select(candidate => space.Write(candidate, scale: double.PositiveInfinity)).ToList();
        var results = await Task.WhenAll(texts.Select(decider.ReplayAsync));
        var best = texts.Zip(results).MinBy(pair => objective.CostOf(pair.Second)).First;
        return OutcomeOf(await later.ReplayAsync(best));
    }

    /// <summary>
    /// The plan's changes, the most valuable first. Each gain is found by reverting that change alone.
    /// </summary>
    public async Task<List<Change>> ChangesAsync(CandidateDesign design)
    {
        var (before, after) = await CompareAsync(design);
        var planCost = await SampleCostAsync(design);
        var reversals = ParameterReversals(design).Concat(CapacityReversals(design, before, after));
        var changes = await Task.WhenAll(reversals.Select(reversal => MeasureAsync(reversal, design, planCost)));
        return [.. changes.OrderByDescending(change => change.Gain)];
    }

    /// <summary>
    /// Cost against one medium's budget on the sample, scaled so that it passes through the plan's full replay. The
    /// other medium's budget stays the plan's. Empty for a medium that keeps its sizes.
    /// </summary>
    public async Task<BudgetPoint[]> CurveAsync(CandidateDesign design, Medium medium)
    {
        if (!space[medium].IsSized)
            return [];

        var presentDesign = space.PresentAt(sizes => design[sizes.Medium].Budget);
        var sampleCost = await SampleCostAsync(design);
        var scale = sampleCost > 0 ? objective.CostOf(await later.ReplayAsync(design)) / sampleCost : 1;

        async Task<BudgetPoint> PointAsync(double budget)
        {
            var presentCost = await SampleCostAsync(presentDesign.WithBudget(medium, budget));
            var planCost = await SampleCostAsync(design.WithBudget(medium, budget));
            return new BudgetPoint((long)budget, scale * presentCost, scale * planCost);
        }

        var budgets = BudgetFactors.Select(factor => Math.Floor(design[medium].Budget * factor));
        var feasible = budgets.Where(budget =>
            budget >= Math.Max(1, space[medium].MinBudget) && budget <= Units.MaxBytes
        );
        return await Task.WhenAll(feasible.Select(PointAsync));
    }

    private CandidateDesign WithCooperation(CandidateDesign design, Func<int, string?> choiceFor)
    {
        foreach (var (index, parameter) in space.Parameters.Index())
        {
            if (parameter.Key == Parameter.Cooperation)
                design = design.Choose(index, choiceFor(index));
        }

        return design;
    }

    private IEnumerable<Reversal> ParameterReversals(CandidateDesign design)
    {
        var planned = space.Write(design);
        foreach (var (index, parameter) in space.Parameters.Index())
        {
            var from = space.Describe(present, parameter);
            var to = space.Describe(planned, parameter);
            if (from == to)
                continue;

            var level = parameter.Tier is { } tier ? space.Tiers[tier].Name : null;
            var change = new Change(parameter.Key, level, from, to, Gain: null);
            yield return new Reversal(change, design.Choose(index, null));
        }
    }

    /// <summary>All the sizes together count as one change.</summary>
    private IEnumerable<Reversal> CapacityReversals(CandidateDesign design, Outcome before, Outcome after)
    {
        var sizesBefore = DescribeSizes(before);
        var sizesAfter = DescribeSizes(after);
        if (sizesBefore == sizesAfter)
            return [];

        var hasProportions = space.Media.All(sizes => !sizes.IsSized || sizes.PresentCapacity > 0);
        var from = hasProportions ? sizesBefore : "an even split of the budget";
        var change = new Change("capacity", Level: null, from, sizesAfter, Gain: null);
        var presentSizes = space.PresentAt(sizes => sizes.PresentCapacity ?? design[sizes.Medium].Budget);
        return [new Reversal(change, design.WithSizesOf(presentSizes))];
    }

    private async Task<Change> MeasureAsync(Reversal reversal, CandidateDesign design, double planCost)
    {
        // A pin or a bound does not let it be reverted.
        if (space.Write(reversal.DesignWithout).ToString() == space.Write(design).ToString())
            return reversal.Change;

        try
        {
            var costWithout = await SampleCostAsync(reversal.DesignWithout);
            var gain = costWithout > 0 ? 1 - (planCost / costWithout) : 0;
            return reversal.Change with { Gain = gain };
        }
        catch (BadInputException)
        {
            // The other changes need this one, so it has no gain of its own.
            return reversal.Change;
        }
    }

    private async Task<double> SampleCostAsync(CandidateDesign design) =>
        objective.CostOf(await sample.ReplayAsync(design));

    private static string DescribeSizes(Outcome outcome) =>
        string.Join(", ", outcome.Result.Levels.Select(DescribeSize));

    private static string DescribeSize(LevelResult level)
    {
        var each = Units.Capacity(level.Capacity) is { } capacity ? Units.Format(capacity) : level.Capacity;
        return $"{level.Name} {level.Caches} x {each}";
    }

    private Outcome OutcomeOf(RunResult result)
    {
        // Timings and silos differ from run to run, and say nothing about the design.
        var caches = result.Caches.Select(cache => cache with { Silo = null });
        var repeatable = result with { Timing = null, Caches = [.. caches] };
        var memory = TotalCapacity(result.Caches.Where(cache => cache.Disk is null));
        var disk = result.Disk is null ? null : TotalCapacity(result.Caches.Where(cache => cache.Disk is not null));
        return new Outcome(memory, objective.CostOf(result), repeatable) { Disk = disk };
    }

    private static string? TotalCapacity(IEnumerable<CacheResult> caches)
    {
        var sizes = caches.Select(cache => Units.Capacity(cache.Capacity) ?? Capacity.Unlimited).ToList();
        var unit = sizes.Count > 0 ? sizes[0].Unit : CapacityUnit.Bytes;
        if (sizes.Exists(size => size.IsUnlimited || size.Unit != unit))
            return null;
        return Units.FormatExact(new Capacity(sizes.Sum(size => size.Amount), unit));
    }

    /// <summary>A change whose gain is not yet measured, and the plan without it.</summary>
    private sealed record Reversal(Change Change, CandidateDesign DesignWithout);
}
