using HierCache.Analysis.Models;
using HierCache.Caching;

namespace HierCache.Analysis.Planning;

/// <summary>What is added to a design's cost for breaking a limit; 0 if it breaks none.</summary>
internal delegate Task<double> Penalty(CandidateDesign design);

/// <summary>
/// Finds a good design. Candidates are first screened on a sample: all of them if they are few, and otherwise those met
/// by a descent that changes one parameter at a time from several starts. A closer trial decides among the best.
/// </summary>
internal sealed class Search(
    DesignSpace space,
    Objective objective,
    Trial sample,
    Trial decider,
    Action<CandidateDesign> onImproved,
    CancellationToken cancel
)
{
    /// <summary>A smaller share of the cost is noise, and not worth a change.</summary>
    public const double MinGain = 0.001;

    private const int MaxExhaustiveDesigns = 250;
    private const int Finalists = 3;
    private const int MaxRounds = 3;

    /// <summary>The shares of the budget that a descent moves between tiers, from coarse to fine.</summary>
    private static readonly double[] ShiftSteps = [1.0 / 4, 1.0 / 16, 1.0 / 64];

    private readonly List<ScoredDesign> _screened = [];

    /// <summary>Ends each descent where it is.</summary>
    public CancellationToken Deadline { get; init; }

    /// <summary>For the finalists.</summary>
    public Penalty? FullPenalty { get; init; }

    /// <summary>An estimate of <see cref="FullPenalty"/> that needs only the sample.</summary>
    public Penalty? SamplePenalty { get; init; }

    private bool HasTime => !Deadline.IsCancellationRequested;

    /// <summary>
    /// Into how many parts each budget is cut at first. The ways to spread them grow fast with the tiers.
    /// </summary>
    private int BudgetParts =>
        space.Media.Where(sizes => sizes.IsSized).Sum(sizes => sizes.Tiers.Count) switch
        {
            <= 2 => 8,
            <= 4 => 4,
            _ => 1,
        };

    public async Task<CandidateDesign> RunAsync(CandidateDesign present)
    {
        var localBests = new List<CandidateDesign>();
        var starts = await StartsAsync(present);
        foreach (var start in starts)
            localBests.Add(await LocalBestAsync(start, present));

        // No setting matters at edges that have no room, and room may cut latency only with the right settings.
        var best = WinnerOf(await ScoreAsync(sample, SamplePenalty, [.. localBests])).Design;
        if (starts.Count > 1 && objective == Objective.Latency && LeavesEdgesEmpty(best) && !LeavesEdgesEmpty(present))
        {
            var withRoom = await TuneAsync(best.WithSizesOf(present));
            localBests.Insert(0, await LocalBestAsync(withRoom, present));
        }

        var ranked = _screened.OrderBy(scored => scored.Cost).DistinctBy(scored => scored.Cost);
        var runnersUp = ranked.Skip(1).Select(scored => scored.Design);
        var finalists = localBests.Concat(runnersUp).DistinctBy(design => space.Write(design).ToString());
        var scores = await ScoreAsync(decider, FullPenalty, [present, .. finalists.Take(Finalists)]);
        var winner = WinnerOf(scores);
        if (winner.IsAllowed)
            onImproved(winner.Design);
        return winner.Design;
    }

    private static bool LeavesEdgesEmpty(CandidateDesign design) => design.Memory.Shares is [0, _, ..];

    private async Task<CandidateDesign> LocalBestAsync(CandidateDesign start, CandidateDesign present)
    {
        var descended = await DescendAsync(start);
        return await SimplifyAsync(descended, present);
    }

    private async Task<List<CandidateDesign>> StartsAsync(CandidateDesign present)
    {
        var splits = present.Splits(BudgetParts).ToList();
        var designs = AllCombinations(splits).Take(MaxExhaustiveDesigns + 1).ToList();

        // A descent that is cut short has a good design, which half of an exhaustive search may not.
        if (designs.Count <= MaxExhaustiveDesigns && !Deadline.CanBeCanceled)
            return [await BestAsync(present, designs)];

        // No single change leads from a plain hierarchy to pooled memory with a policy that counts uses, so that design
        // is a start of its own.
        var pooled = space.Pooled(present, objective);
        var pooledSplits = splits.Select(pooled.WithSizesOf);
        var pooledStart = await BestAsync(pooled, pooledSplits);
        var plainStart = await BestAsync(present, ShortlistByModel(splits));
        return [pooledStart, plainStart];
    }

    /// <summary>Every split with every value of every parameter. It is lazy, since they may be very many.</summary>
    private IEnumerable<CandidateDesign> AllCombinations(IEnumerable<CandidateDesign> designs)
    {
        foreach (var (index, parameter) in space.Parameters.Index())
        {
            if (parameter.Values.Count >= 2)
                designs = designs.SelectMany(design => Variants(design, index));
        }

        return designs;
    }

    /// <summary>The two splits that a model ranks best, or all of them if no model covers the scenario.</summary>
    private IEnumerable<CandidateDesign> ShortlistByModel(List<CandidateDesign> splits)
    {
        if (!Predictor.Covers(sample.ScenarioOf(splits[0])))
            return splits;

        double PredictedCost(CandidateDesign split) =>
            objective.CostOf(Predictor.Predict(sample.ScenarioOf(split), cancel));
        return splits.OrderBy(PredictedCost).Take(2);
    }

    private async Task<CandidateDesign> DescendAsync(CandidateDesign design)
    {
        for (var round = 0; round < MaxRounds; round++)
        {
            var before = design;
            design = await TuneAsync(design);
            foreach (var step in ShiftSteps)
                design = await ShiftCapacityAsync(design, step);

            if (design == before)
                break;
        }

        return design;
    }

    /// <summary>Gives each parameter in turn its best value.</summary>
    private async Task<CandidateDesign> TuneAsync(CandidateDesign design)
    {
        for (var parameter = 0; parameter < space.Parameters.Count && HasTime; parameter++)
            design = await BestAsync(design, Variants(design, parameter));
        return design;
    }

    /// <summary>Moves capacity between tiers in steps of this size, for as long as that helps.</summary>
    private async Task<CandidateDesign> ShiftCapacityAsync(CandidateDesign design, double step)
    {
        while (HasTime)
        {
            var shifted = await BestAsync(design, design.Shifts(step));
            if (shifted == design)
                break;
            design = shifted;
        }

        return design;
    }

    /// <summary>Reverts each change that later ones made useless.</summary>
    private async Task<CandidateDesign> SimplifyAsync(CandidateDesign design, CandidateDesign present)
    {
        for (var parameter = 0; parameter < space.Parameters.Count; parameter++)
        {
            var reverted = design.Choose(parameter, present.Choices[parameter]);
            design = await BestAsync(reverted, [design]);
        }

        var withPresentShares = design.WithSizesOf(present);
        return await BestAsync(withPresentShares, [design]);
    }

    private IEnumerable<CandidateDesign> Variants(CandidateDesign design, int parameter) =>
        space.Parameters[parameter].Values.Select(value => design.Choose(parameter, value));

    /// <summary>On the sample, the best alternative if it is worth the change, or else the baseline.</summary>
    private async Task<CandidateDesign> BestAsync(CandidateDesign baseline, IEnumerable<CandidateDesign> alternatives)
    {
        var scores = await ScoreAsync(sample, SamplePenalty, [baseline, .. alternatives]);
        var best = scores.MinBy(scored => scored.Cost);
        var isBestSoFar = _screened.TrueForAll(other => best.Cost < other.Cost);
        if (isBestSoFar && best.IsAllowed)
            onImproved(best.Design);
        _screened.AddRange(scores);
        return WinnerOf(scores).Design;
    }

    /// <summary>The best if it beats the first by <see cref="MinGain"/>, or else the first.</summary>
    private static ScoredDesign WinnerOf(ScoredDesign[] scores)
    {
        var best = scores.MinBy(scored => scored.Cost);
        return best.Cost < scores[0].Cost * (1 - MinGain) ? best : scores[0];
    }

    private Task<ScoredDesign[]> ScoreAsync(Trial trial, Penalty? penaltyOf, CandidateDesign[] designs) =>
        Task.WhenAll(designs.Select(design => ScoreAsync(trial, penaltyOf, design)));

    private async Task<ScoredDesign> ScoreAsync(Trial trial, Penalty? penaltyOf, CandidateDesign design)
    {
        try
        {
            var result = await trial.ReplayAsync(design);
            var penalty = penaltyOf is null ? 0 : await penaltyOf(design);
            return new ScoredDesign(design, objective.CostOf(result) + penalty);
        }
        catch (BadInputException)
        {
            // Some values do not go together.
            return new ScoredDesign(design, double.PositiveInfinity);
        }
    }

    private readonly record struct ScoredDesign(CandidateDesign Design, double Cost)
    {
        public bool IsAllowed => Cost < WriteBound.Exceeded;
    }
}
