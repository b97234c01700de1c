using HierCache.Analysis.Models;
using HierCache.Caching;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Finds a good design. A sample screens: every design if they are few, else a descent that turns one knob at a time from
/// several starts. Full replays then decide among the best.
/// </summary>
internal sealed class Search(
    DesignSpace space,
    Objective objective,
    Trial sample,
    Trial full,
    Action<CandidateDesign> improved,
    CancellationToken cancel
)
{
    /// <summary>A smaller gain is noise, and not worth a change.</summary>
    public const double Worthwhile = 0.001;

    private const int FewDesigns = 250;
    private const int Finalists = 3;
    private const int MaxRounds = 3;

    private readonly List<(CandidateDesign Design, double Cost)> _screened = [];

    public async Task<CandidateDesign> RunAsync(CandidateDesign start)
    {
        var ends = new List<CandidateDesign>();
        foreach (var from in await StartsAsync(start))
            ends.Add(await SimplifyAsync(await DescendAsync(from), start));

        var runnersUp = _screened
            .OrderBy(tried => tried.Cost)
            .DistinctBy(tried => tried.Cost)
            .Skip(1)
            .Select(tried => tried.Design);
        var finalists = ends.Concat(runnersUp).DistinctBy(design => space.Write(design).ToString()).Take(Finalists);
        var best = await BestAsync(full, start, finalists);
        improved(best);
        return best;
    }

    private async Task<List<CandidateDesign>> StartsAsync(CandidateDesign start)
    {
        var splits = space
            .Splits(
                start,
                space.Tiers.Count <= 2 ? 8
                    : space.Tiers.Count <= 4 ? 4
                    : 1
            )
            .ToList();
        var all = space
            .Knobs.Index()
            .Aggregate(splits.AsEnumerable(), (designs, knob) =>
                knob.Item.Values.Count < 2 ? designs : designs.SelectMany(design => Turns(design, knob.Index))
            );
        if (all.Take(FewDesigns + 1).ToList() is { Count: <= FewDesigns } few)
            return [await BestAsync(sample, start, few)];

        // Pooled memory with a policy that counts uses lies beyond any one turn from a plain hierarchy, so it is a start of its own.
        var pooled = space.Pooled(start, objective);
        return
        [
            await BestAsync(sample, pooled, splits.Select(split => pooled with { Shares = split.Shares })),
            await BestAsync(sample, start, ModelledBest(splits)),
        ];
    }

    private IEnumerable<CandidateDesign> ModelledBest(List<CandidateDesign> splits) =>
        Predictor.Covers(sample.ScenarioOf(splits[0]))
            ? splits.OrderBy(split => objective.CostOf(Predictor.Predict(sample.ScenarioOf(split), cancel))).Take(2)
            : splits;

    private async Task<CandidateDesign> DescendAsync(CandidateDesign design)
    {
        for (var round = 0; round < MaxRounds; round++)
        {
            var before = design;
            for (var knob = 0; knob < space.Knobs.Count; knob++)
                design = await BestAsync(sample, design, Turns(design, knob));
            foreach (var step in (double[])[1.0 / 4, 1.0 / 16, 1.0 / 64])
            {
                while (await BestAsync(sample, design, design.Shifts(step)) is var shifted && shifted != design)
                    design = shifted;
            }

            if (design == before)
                break;
        }

        return design;
    }

    /// <summary>Takes back each change that later ones made useless.</summary>
    private async Task<CandidateDesign> SimplifyAsync(CandidateDesign design, CandidateDesign start)
    {
        for (var knob = 0; knob < space.Knobs.Count; knob++)
            design = await BestAsync(sample, design.Choose(knob, start.Choices[knob]), [design]);
        return await BestAsync(sample, design with { Shares = start.Shares }, [design]);
    }

    private IEnumerable<CandidateDesign> Turns(CandidateDesign design, int knob) =>
        space.Knobs[knob].Values.Select(value => design.Choose(knob, value));

    private async Task<CandidateDesign> BestAsync(
        Trial trial,
        CandidateDesign holder,
        IEnumerable<CandidateDesign> challengers
    )
    {
        var tried = await Task.WhenAll(
            challengers.Prepend(holder).Select(async design => (Design: design, Cost: await CostAsync(trial, design)))
        );
        var best = tried.MinBy(one => one.Cost);
        if (trial == sample)
        {
            if (_screened.TrueForAll(other => best.Cost < other.Cost) && double.IsFinite(best.Cost))
                improved(best.Design);
            _screened.AddRange(tried);
        }

        return best.Cost < tried[0].Cost * (1 - Worthwhile) ? best.Design : holder;
    }

    private async Task<double> CostAsync(Trial trial, CandidateDesign design)
    {
        try
        {
            return objective.CostOf(await trial.ReplayAsync(design));
        }
        catch (BadInputException)
        {
            return double.PositiveInfinity; // Some values do not go together.
        }
    }
}
