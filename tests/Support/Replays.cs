using System.Text.Json;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Support;

internal static class Replays
{
    public static CancellationToken Cancel => TestContext.Current.CancellationToken;

    /// <summary>YAML, or the name of a built-in scenario, with <c>PATH=VALUE</c> changes.</summary>
    public static Scenario Read(string scenario, params string[] changes) =>
        Scenario.Read(
            (scenario.Contains(':') ? ScenarioText.Parse(scenario) : ScenarioText.BuiltIn(scenario)).With(changes)
        );

    public static ReplayPlan Plan(string scenario, params string[] changes) =>
        ReplayPlan.Prepare(Read(scenario, changes), Cancel);

    public static RunResult Run(string scenario, params string[] changes) => Run(Plan(scenario, changes));

    public static RunResult Run(ReplayPlan plan) => InProcessReplay.RunOnThisThread(plan, ReplayObservers.None, Cancel);

    public static string Refusal(string scenario, params string[] changes) =>
        Assert.Throws<BadInputException>(() => Run(scenario, changes)).Message;

    /// <summary>All of a result that must not depend on the engine.</summary>
    public static string Counts(RunResult result) =>
        JsonSerializer.Serialize(
            result with
            {
                Timing = null,
                Caches = [.. result.Caches.Select(cache => cache with { Silo = null })],
            },
            ResultJson.Default.RunResult
        );
}
