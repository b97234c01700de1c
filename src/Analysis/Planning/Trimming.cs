namespace HierCache.Analysis.Planning;

/// <summary>
/// Takes back the capacity that buys nothing: each tier shrinks for as long as no measure gets worse in any of the
/// <c>trials</c>, of which the quickest comes first. So a trimmed design still meets any target or write bound that
/// they measure.
/// </summary>
internal sealed class Trimming(IReadOnlyList<CapacitySpace> media, IReadOnlyList<Trial> trials)
{
    /// <summary>Sizes within this factor of each other are not told apart.</summary>
    private const double Precision = 1.125;

    public async Task<CandidateDesign> RunAsync(CandidateDesign design)
    {
        foreach (var sizes in media)
        {
            for (var tier = 0; tier < sizes.Tiers.Count; tier++)
                design = await TrimAsync(design, sizes, tier);
        }

        return design;
    }

    private async Task<CandidateDesign> TrimAsync(CandidateDesign design, CapacitySpace sizes, int tier)
    {
        var totals = sizes.Divide(design[sizes.Medium]);
        CandidateDesign At(double total)
        {
            var allocation = Allocation.Of([.. totals[..tier], total, .. totals[(tier + 1)..]]);
            return design.With(sizes.Medium, allocation);
        }

        Task<bool> SufficesAsync(double total) => LosesNothingAsync(design, At(total));

        // Most budgets are tight, and one replay shows that.
        var least = sizes.Tiers[tier].MinCapacity;
        var enough = Math.Max(least, totals[tier] / Precision);
        if (totals[tier] - enough < 1 || !await SufficesAsync(enough))
            return design;
        if (await SufficesAsync(least))
            return At(least);

        var tooLittle = Math.Max(1, least);
        while (enough > tooLittle * Precision)
        {
            var middle = Math.Sqrt(tooLittle * enough);
            if (await SufficesAsync(middle))
                enough = middle;
            else
                tooLittle = middle;
        }

        return At(enough);
    }

    private async Task<bool> LosesNothingAsync(CandidateDesign design, CandidateDesign smaller)
    {
        foreach (var trial in trials)
        {
            var results = await Task.WhenAll(trial.ReplayAsync(design), trial.ReplayAsync(smaller));
            if (Regression.Between(results[0], results[1]).Count > 0)
                return false;
        }

        return true;
    }
}
