using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>Finds the smallest budget at which a design reaches a hit ratio.</summary>
internal sealed class Sizing(DesignSpace space, Objective objective, Trial whole, double target)
{
    /// <summary>The search ends when the budgets that fail and that suffice are within this factor.</summary>
    private const double Precision = 1.01;

    private const double Growth = 8;

    /// <summary>
    /// A design that is guessed and not searched for, at the smallest budget that reaches the target.
    /// </summary>
    public async Task<CandidateDesign> GuessAsync(double meanObjectSize, Action<CandidateDesign> onFound)
    {
        var largest = space.Unrestricted(space.Present(Units.MaxBytes));
        var design = space.Pooled(largest, objective);
        var maxHitRatio = await HitRatioAsync(design);
        if (maxHitRatio < target)
            throw Unreachable(maxHitRatio);

        design = design.WithBudget(Math.Max(space.MinBudget, Math.Ceiling(meanObjectSize * Growth)));
        while (!await ReachesTargetAsync(design))
            design = design.WithBudget(Math.Min(design.Budget * Growth, Units.MaxBytes));
        onFound(design);
        return await NarrowAsync(design, tooLittle: design.Budget / Growth);
    }

    /// <summary>The design at its smallest budget, or the guess if that needs less.</summary>
    public async Task<CandidateDesign> MinimizeAsync(CandidateDesign design, CandidateDesign guess)
    {
        design = design.WithBudget(guess.Budget);
        if (!await ReachesTargetAsync(design))
            return guess;

        while (design.Budget / 2 >= Math.Max(1, space.MinBudget))
        {
            var halved = design.WithBudget(Math.Floor(design.Budget / 2));
            if (!await ReachesTargetAsync(halved))
                break;
            design = halved;
        }

        return await NarrowAsync(design, tooLittle: design.Budget / 2);
    }

    /// <summary>
    /// Cuts the range into thirds on a log scale, and so tries two budgets at a time: a machine has at least two cores.
    /// </summary>
    private async Task<CandidateDesign> NarrowAsync(CandidateDesign enough, double tooLittle)
    {
        tooLittle = Math.Max(tooLittle, Math.Max(0.5, space.MinBudget - 1));
        while (enough.Budget / tooLittle > Precision && enough.Budget - tooLittle > 1)
        {
            var step = Math.Cbrt(enough.Budget / tooLittle);
            var lower = Smaller(enough, tooLittle * step);
            var upper = Smaller(enough, tooLittle * step * step);
            var reached = await Task.WhenAll(ReachesTargetAsync(lower), ReachesTargetAsync(upper));
            if (reached[0])
            {
                enough = lower;
            }
            else if (reached[1])
            {
                tooLittle = lower.Budget;
                enough = upper;
            }
            else
            {
                tooLittle = upper.Budget;
            }
        }

        return enough;
    }

    /// <summary>The design at a whole budget that is below its own, so that every step makes progress.</summary>
    private static CandidateDesign Smaller(CandidateDesign design, double budget) =>
        design.WithBudget(Math.Min(Math.Ceiling(budget), design.Budget - 1));

    private async Task<bool> ReachesTargetAsync(CandidateDesign design) => await HitRatioAsync(design) >= target;

    private async Task<double> HitRatioAsync(CandidateDesign design) =>
        objective.HitRatioOf(await whole.ReplayAsync(design));

    private BadInputException Unreachable(double maxHitRatio)
    {
        // The maximum is rounded down, so that it can be given as the next target.
        var targetPercent = target * 100;
        var maxPercent = Math.Floor(maxHitRatio * 1e4) / 100;
        return new BadInputException(
            $"no size reaches a hit ratio of {targetPercent:0.##}%. "
                + $"With all the memory that the bounds allow, the most is {maxPercent:0.##}%"
        );
    }
}
