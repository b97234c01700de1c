using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>Measures a chosen design on requests that had no part in choosing it. <c>sketch</c> stands in for them where many replays are needed.</summary>
internal sealed class HoldoutEvaluation(
    DesignSpace space,
    Objective objective,
    Trial later,
    Trial sketch,
    ScenarioText present
)
{
    public async Task<(Outcome Present, Outcome Plan)> CompareAsync(CandidateDesign design)
    {
        var results = await Task.WhenAll(later.ReplayAsync(present), later.ReplayAsync(design));
        return (Describe(results[0]), Describe(results[1]));
    }

    /// <summary>With room for everything, only cooperation still matters.</summary>
    public async Task<Outcome> UnlimitedAsync(CandidateDesign design)
    {
        var open = space.Open(design, despitePins: true);
        CandidateDesign Cooperating(Func<int, string?> choice) =>
            open with
            {
                Choices =
                [
                    .. space.Knobs.Select(
                        (knob, index) => knob.Key == ParameterChoices.Cooperation ? choice(index) : open.Choices[index]
                    ),
                ],
            };

        CandidateDesign[] designs =
            objective == Objective.Latency
                ? [Cooperating(_ => Parameter.None), Cooperating(knob => design.Choices[knob]), open]
                : [open];
        return (await Task.WhenAll(designs.Select(one => later.ReplayAsync(space.Write(one, double.PositiveInfinity)))))
            .Select(Describe)
            .MinBy(outcome => outcome.Cost)!;
    }

    /// <summary>What each change buys is found by taking it alone back.</summary>
    public async Task<List<Change>> ChangesAsync(CandidateDesign design)
    {
        var (before, after) = await CompareAsync(design);
        var whole = await SketchAsync(design);
        var written = space.Write(design);
        var start = space.Start(space.PresentMemory ?? design.Budget);
        async Task<Change> Measure(string key, string? level, string from, string to, CandidateDesign without)
        {
            try
            {
                return new Change(
                    key,
                    level,
                    from,
                    to,
                    await SketchAsync(without) is > 0 and var cost ? 1 - (whole / cost) : 0
                );
            }
            catch (BadInputException)
            {
                return new Change(key, level, from, to, Gain: null);
            }
        }

        static string Sizes(Outcome outcome) =>
            string.Join(
                ", ",
                outcome.Result.Levels.Select(level =>
                    $"{level.Name} {level.Caches} x {(Units.Capacity(level.Capacity) is { } each ? Units.Format(each) : level.Capacity)}"
                )
            );
        var changes = space
            .Knobs.Index()
            .Select(knob =>
                (knob.Index, Knob: knob.Item, From: space.Read(present, knob.Item), To: space.Read(written, knob.Item))
            )
            .Where(change => change.From != change.To)
            .Select(change =>
                Measure(
                    change.Knob.Key,
                    change.Knob.Tier is { } tier ? space.Tiers[tier].Name : null,
                    change.From,
                    change.To,
                    design.Choose(change.Index, null)
                )
            )
            .Concat(
                Sizes(before) == Sizes(after)
                    ? []
                    :
                    [
                        Measure(
                            "capacity",
                            null,
                            space.PresentMemory > 0 ? Sizes(before) : "an even split of the budget",
                            Sizes(after),
                            start with
                            {
                                Choices = design.Choices,
                            }
                        ),
                    ]
            );
        return [.. (await Task.WhenAll(changes)).OrderByDescending(change => change.Gain)];
    }

    /// <summary>Scaled so that it passes through the plan's full replay.</summary>
    public async Task<BudgetPoint[]> CurveAsync(CandidateDesign design)
    {
        var scale = await SketchAsync(design) is > 0 and var sketched
            ? objective.CostOf(await later.ReplayAsync(design)) / sketched
            : 1;
        return await Task.WhenAll(
            Enumerable
                .Range(-3, 8)
                .Select(power => Math.Floor(Math.ScaleB(design.Budget, power)))
                .Where(budget => budget >= Math.Max(1, space.LeastBudget) && budget <= Units.MaxBytes)
                .Select(async budget => new BudgetPoint(
                    (long)budget,
                    scale * await SketchAsync(space.Start(budget)),
                    scale * await SketchAsync(design with { Budget = budget })
                ))
        );
    }

    private async Task<double> SketchAsync(CandidateDesign design) =>
        objective.CostOf(await sketch.ReplayAsync(design));

    private Outcome Describe(RunResult result)
    {
        var sizes = result.Caches.Select(cache => Units.Capacity(cache.Capacity) ?? Capacity.Unlimited).ToList();
        var memory = sizes.TrueForAll(size => !size.IsUnlimited && size.Unit == sizes[0].Unit)
            ? Units.Write(new Capacity(sizes.Sum(size => size.Amount), sizes[0].Unit))
            : null;
        return new Outcome(
            memory,
            objective.CostOf(result),
            result with
            {
                Timing = null,
                Caches = [.. result.Caches.Select(cache => cache with { Silo = null })],
            }
        );
    }
}
