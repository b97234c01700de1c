using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>Finds the least budget at which a design reaches a hit ratio.</summary>
internal sealed class Sizing(DesignSpace space, Objective objective, Trial whole, double target)
{
    private const double Precision = 1.01;
    private const double Growth = 8;

    /// <summary>A design that is guessed and not searched for, at the least budget that reaches the target.</summary>
    public async Task<CandidateDesign> GuessAsync(double oneObject, Action<CandidateDesign> found)
    {
        var design = space.Pooled(space.Open(space.Start(Units.MaxBytes)), objective);
        var reachable = objective.HitRatioOf(await whole.ReplayAsync(design));
        if (reachable < target)
        {
            throw new BadInputException(
                $"no size reaches a hit ratio of {target * 100:0.##}%. With all the memory that the bounds allow, the most is {Math.Floor(reachable * 1e4) / 100:0.##}%"
            );
        }

        design = design with { Budget = Math.Max(space.LeastBudget, Math.Ceiling(oneObject * Growth)) };
        while (!await ReachesAsync(design))
            design = design with { Budget = Math.Min(design.Budget * Growth, Units.MaxBytes) };
        found(design);
        return await NarrowAsync(design, design.Budget / Growth);
    }

    /// <summary>The design at its least budget, or the guess if that needs less.</summary>
    public async Task<CandidateDesign> LeastAsync(CandidateDesign design, CandidateDesign guess)
    {
        if (!await ReachesAsync(design = design with { Budget = guess.Budget }))
            return guess;
        while (
            design.Budget / 2 >= Math.Max(1, space.LeastBudget)
            && design with { Budget = Math.Floor(design.Budget / 2) } is var half
            && await ReachesAsync(half)
        )
            design = half;
        return await NarrowAsync(design, design.Budget / 2);
    }

    // Two sizes at a time, since two cores are the fewest that a machine has.
    private async Task<CandidateDesign> NarrowAsync(CandidateDesign enough, double tooLittle)
    {
        for (
            tooLittle = Math.Max(tooLittle, Math.Max(0.5, space.LeastBudget - 1));
            enough.Budget / tooLittle > Precision && enough.Budget - tooLittle > 1;

        )
        {
            var step = Math.Cbrt(enough.Budget / tooLittle);
            var lower = At(tooLittle * step);
            var upper = At(tooLittle * step * step);
            var reached = await Task.WhenAll(ReachesAsync(lower), ReachesAsync(upper));
            (tooLittle, enough) =
                reached[0] ? (tooLittle, lower)
                : reached[1] ? (lower.Budget, upper)
                : (upper.Budget, enough);
        }

        return enough;

        CandidateDesign At(double budget) => enough with { Budget = Math.Min(Math.Ceiling(budget), enough.Budget - 1) };
    }

    private async Task<bool> ReachesAsync(CandidateDesign design) =>
        objective.HitRatioOf(await whole.ReplayAsync(design)) >= target;
}
