using HierCache.Caching.Topology;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Finds the design that reaches a target with the least of one medium. The best design depends on the budget, so a
/// guessed design finds the budget first, and <c>search</c> then looks for better ones from a start near it.
/// </summary>
internal sealed class TargetSearch(
    DesignSpace space,
    Medium medium,
    Sizing sizing,
    Func<CandidateDesign, Task<CandidateDesign>> search
)
{
    /// <summary>The earlier part is shorter than the workload, and designs differ only where room is tight.</summary>
    private const double Tight = 2.0 / 3;

    /// <summary>A design that writes less needs more room for the same hits, and may need far more.</summary>
    private const double Roomy = 8;

    public async Task<CandidateDesign> RunAsync(double meanObjectSize, Action<CandidateDesign> onFound)
    {
        var guess = await sizing.GuessAsync(meanObjectSize, onFound);
        onFound(guess);
        var searched = await SearchNearAsync(guess, Tight);
        return await sizing.MinimizeAsync(searched, guess);
    }

    /// <summary>The guess takes no account of the bound, so it is only one candidate among others.</summary>
    public async Task<CandidateDesign> RunAsync(double meanObjectSize, WriteBound bound)
    {
        var guess = await sizing.GuessAsync(meanObjectSize, onFound: _ => { });
        CandidateDesign[] candidates =
        [
            await SearchNearAsync(guess, Tight),
            await SearchNearAsync(guess, Roomy),
            guess,
        ];
        var fitted = await Task.WhenAll(candidates.Select(sizing.Within(bound).FitAsync));
        return fitted.OfType<CandidateDesign>().MinBy(design => design[medium].Budget) ?? throw bound.NotWithTarget();
    }

    private Task<CandidateDesign> SearchNearAsync(CandidateDesign guess, double factor)
    {
        var budget = Math.Max(space[medium].MinBudget, Math.Ceiling(guess[medium].Budget * factor));
        return search(space.Present().WithBudget(medium, budget));
    }
}
