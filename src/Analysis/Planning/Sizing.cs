using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Finds the smallest budget of one medium at which a design reaches a hit ratio, and keeps within the
/// <c>writeBound</c> if there is one.
/// </summary>
internal sealed class Sizing(
    DesignSpace space,
    Medium medium,
    Objective objective,
    Trial whole,
    double target,
    WriteBound? writeBound = null
)
{
    /// <summary>The search ends when the budgets that fail and that suffice are within this factor.</summary>
    private const double Precision = 1.01;

    private const double Growth = 8;

    private double MinBudget => space[medium].MinBudget;

    public Sizing Within(WriteBound bound) => new(space, medium, objective, whole, target, bound);

    /// <summary>
    /// A design that is guessed and not searched for, at the smallest budget that reaches the target.
    /// </summary>
    public async Task<CandidateDesign> GuessAsync(double meanObjectSize, Action<CandidateDesign> onFound)
    {
        var largest = space.Unrestricted(At(space.Present(), Units.MaxBytes));
        var design = space.Pooled(largest, objective);
        var maxHitRatio = await HitRatioAsync(design);
        if (maxHitRatio < target)
            throw Unreachable(maxHitRatio);
        if (await NeedsNoneAsync(design))
            return At(design, 0);

        design = await GrowAsync(At(design, Math.Max(MinBudget, Math.Ceiling(meanObjectSize * Growth))));
        onFound(design);
        return await NarrowAsync(design, tooLittle: BudgetOf(design) / Growth);
    }

    /// <summary>The design at its smallest budget, or the guess if that needs less.</summary>
    public async Task<CandidateDesign> MinimizeAsync(CandidateDesign design, CandidateDesign guess)
    {
        design = At(design, BudgetOf(guess));
        return await SufficesAsync(design) ? await ShrinkAsync(design) : guess;
    }

    /// <summary>The design at its smallest budget, however large; null if none suffices.</summary>
    public async Task<CandidateDesign?> FitAsync(CandidateDesign design)
    {
        if (!await SufficesAsync(design) && !await SufficesAsync(At(design, Units.MaxBytes)))
            return null;
        return await ShrinkAsync(await GrowAsync(design));
    }

    private async Task<CandidateDesign> GrowAsync(CandidateDesign design)
    {
        while (!await SufficesAsync(design))
            design = At(design, Math.Clamp(BudgetOf(design) * Growth, 1, Units.MaxBytes));
        return design;
    }

    private async Task<CandidateDesign> ShrinkAsync(CandidateDesign design)
    {
        if (await NeedsNoneAsync(design))
            return At(design, 0);

        while (BudgetOf(design) / 2 >= Math.Max(1, MinBudget))
        {
            var halved = At(design, Math.Floor(BudgetOf(design) / 2));
            if (!await SufficesAsync(halved))
                break;
            design = halved;
        }

        return await NarrowAsync(design, tooLittle: BudgetOf(design) / 2);
    }

    /// <summary>
    /// Cuts the range into thirds on a log scale, and so tries two budgets at a time: a machine has at least two cores.
    /// </summary>
    private async Task<CandidateDesign> NarrowAsync(CandidateDesign enough, double tooLittle)
    {
        tooLittle = Math.Max(tooLittle, Math.Max(0.5, MinBudget - 1));
        while (BudgetOf(enough) / tooLittle > Precision && BudgetOf(enough) - tooLittle > 1)
        {
            var step = Math.Cbrt(BudgetOf(enough) / tooLittle);
            var lower = Smaller(enough, tooLittle * step);
            var upper = Smaller(enough, tooLittle * step * step);
            var reached = await Task.WhenAll(SufficesAsync(lower), SufficesAsync(upper));
            if (reached[0])
            {
                enough = lower;
            }
            else if (reached[1])
            {
                tooLittle = BudgetOf(lower);
                enough = upper;
            }
            else
            {
                tooLittle = BudgetOf(upper);
            }
        }

        return enough;
    }

    private double BudgetOf(CandidateDesign design) => design[medium].Budget;

    private CandidateDesign At(CandidateDesign design, double budget) => design.WithBudget(medium, budget);

    /// <summary>The design at a whole budget that is below its own, so that every step makes progress.</summary>
    private CandidateDesign Smaller(CandidateDesign design, double budget) =>
        At(design, Math.Min(Math.Ceiling(budget), BudgetOf(design) - 1));

    /// <summary>Whether the other medium suffices alone.</summary>
    private async Task<bool> NeedsNoneAsync(CandidateDesign design) =>
        space.HasBothMedia && MinBudget == 0 && await SufficesAsync(At(design, 0));

    private async Task<bool> SufficesAsync(CandidateDesign design) =>
        await HitRatioAsync(design) >= target && (writeBound is null || await writeBound.AllowsAsync(design));

    private async Task<double> HitRatioAsync(CandidateDesign design) =>
        objective.HitRatioOf(await whole.ReplayAsync(design));

    private BadInputException Unreachable(double maxHitRatio)
    {
        // The maximum is rounded down, so that it can be given as the next target.
        var targetPercent = target * 100;
        var maxPercent = Math.Floor(maxHitRatio * 1e4) / 100;
        return new BadInputException(
            $"no size reaches a hit ratio of {targetPercent:0.##}%. "
                + $"With all the {Units.NameOf(medium)} that the bounds allow, the most is {maxPercent:0.##}%"
        );
    }
}
