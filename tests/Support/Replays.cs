using System.Text.Json;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Support;

/// <summary>Short ways to read a scenario and replay it in process.</summary>
internal static class Replays
{
    public static CancellationToken Cancel => TestContext.Current.CancellationToken;

    /// <summary>YAML, or the name of a built-in scenario, with <c>PATH=VALUE</c> changes.</summary>
    public static Scenario Read(string scenario, params string[] changes)
    {
        var isYaml = scenario.Contains(':');
        var text = isYaml ? ScenarioText.Parse(scenario) : ScenarioText.BuiltIn(scenario);
        return Scenario.Read(text.With(changes));
    }

    public static ReplayPlan Plan(string scenario, params string[] changes) =>
        ReplayPlan.Prepare(Read(scenario, changes), Cancel);

    public static RunResult Run(string scenario, params string[] changes) => Run(Plan(scenario, changes));

    public static RunResult Run(ReplayPlan plan) => InProcessReplay.RunOnThisThread(plan, ReplayObservers.None, Cancel);

    /// <summary>Asserts that the scenario is bad input, and returns the error message.</summary>
    public static string Refusal(string scenario, params string[] changes) =>
        Assert.Throws<BadInputException>(() => Run(scenario, changes)).Message;

    /// <summary>The result as JSON, without the fields that depend on the engine: timing, and silos.</summary>
    public static string Counts(RunResult result)
    {
        var caches = result.Caches.Select(cache => cache with { Silo = null });
        var comparable = result with { Timing = null, Caches = [.. caches] };
        return JsonSerializer.Serialize(comparable, ResultJson.Default.RunResult);
    }
}
