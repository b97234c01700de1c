using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>The scenario under <see cref="RodriguezModel"/>, beside the same tree under every other scheme.</summary>
internal static class RodriguezPrediction
{
    /// <summary>From one request in about four months to a hundred a second.</summary>
    public static IEnumerable<double> RequestRates =>
        Enumerable.Range(-28, 37).Select(step => Math.Pow(10, step / 4.0));

    public static RunResult Of(Scenario scenario)
    {
        var model = new RodriguezModel(scenario);
        if (model.Result.Network is null)
            return model.Result with
            {
                Model = new ModelResult("rodriguez")
                {
                    Advice = ["Describe the links to see times, loads and the best group."],
                },
            };

        var tree = scenario.Tree;
        List<SchemeFigures> schemes =
        [
            .. Groups(scenario)
                .Select(group =>
                    Figures(
                        group == 1 ? "hierarchical"
                            : tree.Levels.Length > 1 ? "hybrid"
                            : "distributed",
                        group,
                        Hybrid(scenario, group)
                    )
                ),
        ];
        List<BestGroup> best =
        [
            .. Enumerable
                .Range(0, 21)
                .Select(step => (long)Math.Round(100 * Math.Pow(10, step / 4.0)))
                .Select(size => new BestGroup(
                    size,
                    schemes
                        .MinBy(scheme =>
                            scheme.ConnectionTime + ((scheme.TransmissionTime ?? 1e12) * size / model.MeanSize)
                        )!
                        .Group
                )),
        ];
        var advice = best.Where((step, index) => index == 0 || step.Group != best[index - 1].Group)
            .Select(
                (step, index) =>
                    index == 0
                        ? $"a group of {step.Group}"
                        : $"or of {step.Group} for objects from about {Units.FormatBytes(step.Size, inThousands: true)}"
            );
        return model.Result with
        {
            Model = new ModelResult("rodriguez")
            {
                Advice = [$"Connection and transmission take least time with {string.Join(", ", advice)}."],
                ByPopularity = [.. RequestRates.Select(model.At)],
                Schemes = tree is { Oary: not null, Levels.Length: > 1 }
                    ? [.. schemes, Figures("distributed", tree.EdgeCount, Distributed(scenario))]
                    : schemes,
                BestGroups = best,
            },
        };
    }

    /// <summary>Sizes that divide the edges under one parent evenly; of a large family, only powers of two and the whole.</summary>
    public static IEnumerable<int> Groups(Scenario scenario)
    {
        var family = FamilySize(scenario, 0);
        return Enumerable
            .Range(1, family)
            .Where(group => family % group == 0 && (family <= 100 || int.IsPow2(group) || group == family));
    }

    /// <summary>The tree with groups of this size on every level that has room for them.</summary>
    public static Scenario Hybrid(Scenario scenario, int group) =>
        Scenario.Read(
            Enumerable
                .Range(0, scenario.Tree.Levels.Length)
                .Aggregate(scenario.Text, (text, level) =>
                {
                    var path =
                        $"levels.{Math.Min(level, ((Sequence)text.Root["levels"]!).Items.Count - 1)}.cooperation";
                    return text.Set($"{path}.bySize=null")
                        .Set(
                            $"{path}.group={MathNet.Numerics.Euclid.GreatestCommonDivisor(group, FamilySize(scenario, level))}"
                        );
                })
        );

    /// <summary>The edges alone, as one group.</summary>
    public static Scenario Distributed(Scenario scenario) =>
        scenario.With([
            .. Enumerable.Repeat("levels.1=null", scenario.Tree.Levels.Length - 1),
            "levels.0.cooperation.bySize=null",
            $"levels.0.cooperation.group={scenario.Tree.EdgeCount}",
        ]);

    private static int FamilySize(Scenario scenario, int level) =>
        scenario.Tree.Levels[level].Count / (scenario.Tree.Levels.ElementAtOrDefault(level + 1)?.Count ?? 1);

    private static SchemeFigures Figures(string scheme, int group, Scenario scenario)
    {
        var result = new RodriguezModel(scenario).Result;
        return new SchemeFigures(
            scheme,
            group,
            result.HitRatio,
            result.Network!.ConnectionTime.Mean,
            result.Network.TransmissionTime?.Mean,
            result.Levels.Sum(level => (double)level.HeldBytes)
        );
    }
}
