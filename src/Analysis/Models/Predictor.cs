using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Models;

/// <summary>Answers a scenario from a model whose assumptions it meets, or says which parts are not covered.</summary>
internal static class Predictor
{
    private const int MaxPartsListed = 5;

    public static bool Covers(Scenario scenario) => Candidates(scenario).Any(model => Gaps(model, scenario) == "");

    public static RunResult Predict(Scenario scenario, CancellationToken cancel) => Predict(scenario, null, cancel);

    /// <summary>With no model given, uses the first that covers all of the scenario.</summary>
    public static RunResult Predict(Scenario scenario, Model? model, CancellationToken cancel)
    {
        // Throws if the scenario has no workload, which is the more useful error.
        _ = scenario.Source;

        return model is { } chosen ? ByChosenModel(chosen, scenario, cancel) : ByFirstThatCovers(scenario, cancel);
    }

    private static Model[] Candidates(Scenario scenario) =>
        scenario.Source is TraceSource ? [Model.Footprint, Model.Che] : [Model.Che, Model.Rodriguez];

    private static RunResult ByFirstThatCovers(Scenario scenario, CancellationToken cancel)
    {
        var candidates = Candidates(scenario);
        var index = Array.FindIndex(candidates, model => Gaps(model, scenario) == "");
        if (index < 0)
            throw NoModelCovers(scenario);

        var result = Solve(candidates[index], scenario, cancel);
        if (index == 0 || candidates[0] != Model.Footprint)
            return result;

        var gaps = Gaps(Model.Footprint, scenario);
        return WithWarning(result, $"this is Che's model, because the footprint model does not cover {gaps}");
    }

    private static RunResult ByChosenModel(Model model, Scenario scenario, CancellationToken cancel)
    {
        var outside = List(Coverage.Outside(model, scenario));
        if (outside != "")
        {
            throw new BadInputException(
                $"--model {Units.NameOf(model)}: {Describe(model)} does not cover: {outside}. "
                    + "'hiercache run' can replay this scenario"
            );
        }

        var result = Solve(model, scenario, cancel);
        var leftOut = List(Coverage.LeftOut(model, scenario));
        if (leftOut == "")
            return result;
        return WithWarning(result, $"this model leaves out {leftOut}, which --model footprint covers");
    }

    private static RunResult Solve(Model model, Scenario scenario, CancellationToken cancel) =>
        model switch
        {
            Model.Footprint => FootprintPrediction.Of(scenario, cancel),
            Model.Che => ChePrediction.Of(scenario, cancel),
            _ => RodriguezPrediction.Of(scenario),
        };

    private static BadInputException NoModelCovers(Scenario scenario)
    {
        var advice =
            Gaps(Model.Footprint, scenario) == ""
                ? "no model covers this scenario from its rates alone; try --model footprint, or 'hiercache run'."
                : "no model covers this scenario; 'hiercache run' can replay it.";
        var reasons = Candidates(scenario)
            .Select(model => $"{Describe(model)} does not cover: {Gaps(model, scenario)}.");
        return new BadInputException(string.Join("\n  ", reasons.Prepend(advice)));
    }

    private static string Describe(Model model) =>
        model switch
        {
            Model.Footprint => "The footprint model, for the reuse times of LRU caches that do not cooperate,",
            Model.Che => "Che's model, for LRU caches that do not cooperate,",
            _ => "Rodriguez's model, for unlimited caches and objects that change,",
        };

    /// <summary>All that the model would refuse or leave out. Empty if it covers the scenario.</summary>
    private static string Gaps(Model model, Scenario scenario) =>
        List(Coverage.Outside(model, scenario).Concat(Coverage.LeftOut(model, scenario)));

    private static string List(IEnumerable<string> parts) => string.Join("; ", parts.Distinct().Take(MaxPartsListed));

    private static RunResult WithWarning(RunResult result, string warning) =>
        result with
        {
            Warnings = [warning, .. result.Warnings],
        };
}
