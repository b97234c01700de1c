using HierCache.Analysis.Planning;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Advising;

/// <summary>What an operator must know before following advice.</summary>
internal static class AdviceNotes
{
    // Above this share of the best design's misses, it is the sample's length that holds the figures down.
    private const double NotableFirstRequests = 0.75;

    public static IEnumerable<string> Of(Advice advice, ServedDesign served, PlanResult plan)
    {
        var best = plan.Plan.Result;
        if (best.Caches.All(cache => cache.Evictions == 0))
        {
            yield return "The sampled traffic has not filled the caches, so it says little of their design yet.";
        }
        else if (1 - plan.Limit.HitRatio > NotableFirstRequests * (1 - best.HitRatio))
        {
            yield return "No design could avoid most of the remaining misses, which are of uncacheable objects or "
                + "of those new to the sample. After more traffic, the gain and the curve may be higher.";
        }

        if (advice.KeepsPresent)
            yield break;

        foreach (var (before, after) in plan.Present.Result.Levels.Zip(best.Levels))
        {
            if (IsEmpty(before) || !IsEmpty(after))
                continue;
            yield return $"Room at {after.Name} gained nothing in the designs that were tried, so it gets none. "
                + $"To keep some there, add --bound {after.Name}=SIZE.., or use --objective latency.";
        }

        if (advice.NeedsRestart)
            yield return "It changes who asks whom, so it takes a restart, and the caches in memory begin empty.";
        foreach (var assignment in served.Overrides.Where(assignment => Undoes(assignment, advice.Scenario!)))
        {
            yield return $"The silo was started with --set {assignment}, which would undo a part of the advice at "
                + "a reload. Restart it without that, or keep the value with --pin.";
        }
    }

    private static bool IsEmpty(LevelResult level) => Units.Capacity(level.Capacity)?.Amount == 0;

    private static bool Undoes(string assignment, string advised)
    {
        var text = ScenarioText.Parse(advised);
        return text.Set(assignment).ToString() != text.ToString();
    }
}
