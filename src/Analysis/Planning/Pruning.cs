using HierCache.Caching;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Reverts each change that won on the earlier requests, but gains nothing on the <c>later</c> ones. A <c>sample</c> of
/// those screens the reversals. A change stays if the design needs it to obey a pin, a budget or <c>meetsLimits</c>.
/// </summary>
internal sealed class Pruning(
    DesignSpace space,
    Objective objective,
    Trial later,
    Trial sample,
    Func<CandidateDesign, Task<bool>> meetsLimits
)
{
    /// <summary>Whether the sizes must stay, as those that were found for a target must.</summary>
    public bool KeepsSizes { get; init; }

    public async Task<CandidateDesign> RunAsync(CandidateDesign design)
    {
        // A change's gain depends on the others, so all are measured again after each reversal. A change is reverted
        // only once, which ends the loop.
        var reversals = Reversals().ToList();
        while (await FindHarmlessAsync(design, reversals) is { } revert)
        {
            design = revert(design);
            reversals.Remove(revert);
        }

        return design;
    }

    private IEnumerable<Reversal> Reversals()
    {
        var present = space.Present();
        foreach (var (index, choice) in present.Choices.Index())
            yield return design => design.Choose(index, choice);
        if (KeepsSizes)
            yield break;

        yield return design => design.WithSizesOf(present);
        if (space.Media.All(sizes => sizes.AllowsPresent()))
            yield return design => design.WithSizesOf(space.PresentAt(sizes => sizes.PresentCapacity ?? 0));
    }

    private async Task<Reversal?> FindHarmlessAsync(CandidateDesign design, List<Reversal> reversals)
    {
        var text = space.Write(design).ToString();
        foreach (var revert in reversals)
        {
            var reverted = revert(design);
            if (space.Write(reverted).ToString() == text)
                continue;

            var isNoWorse =
                await IsNoWorseAsync(sample, reverted, design) && await IsNoWorseAsync(later, reverted, design);
            if (isNoWorse && await meetsLimits(reverted))
                return revert;
        }

        return null;
    }

    private async Task<bool> IsNoWorseAsync(Trial trial, CandidateDesign reverted, CandidateDesign design)
    {
        try
        {
            var results = await Task.WhenAll(trial.ReplayAsync(reverted), trial.ReplayAsync(design));
            return objective.CostOf(results[0]) <= objective.CostOf(results[1]);
        }
        catch (BadInputException)
        {
            // The other changes need this one.
            return false;
        }
    }

    private delegate CandidateDesign Reversal(CandidateDesign design);
}
