using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;

namespace HierCache.Analysis.Models;

/// <summary>
/// Answers a scenario from the one model whose assumptions it meets, or says which parts no model covers.
/// </summary>
internal static class Predictor
{
    private const int MaxPartsListed = 5;

    public static bool Covers(Scenario scenario) => !OutsideChe(scenario).Any() || !OutsideRodriguez(scenario).Any();

    public static RunResult Predict(Scenario scenario, CancellationToken cancel)
    {
        // Throws if the scenario has no workload, which is the more useful error.
        _ = scenario.Source;

        var outsideChe = OutsideChe(scenario).Distinct().ToList();
        var outsideRodriguez = OutsideRodriguez(scenario).Distinct().ToList();
        if (outsideChe.Count == 0)
            return ChePrediction.Of(scenario, cancel);
        if (outsideRodriguez.Count == 0)
            return RodriguezPrediction.Of(scenario);

        throw new BadInputException(
            "no model covers this scenario; 'hiercache run' can replay it."
                + $"\n  Che's model, for LRU caches that do not cooperate, does not cover: {List(outsideChe)}."
                + "\n  Rodriguez's model, for unlimited caches and objects that change, "
                + $"does not cover: {List(outsideRodriguez)}."
        );
    }

    private static string List(List<string> parts) => string.Join("; ", parts.Take(MaxPartsListed));

    private static IEnumerable<string> OutsideBoth(Scenario scenario)
    {
        if (scenario.Placement.Name != "lce")
            yield return $"placement {scenario.Placement.Name}";
        if (scenario.Workload.Lifetime.NeedsAge || scenario.Workload.Source?.PeekTraits().HasFlag(Traits.Ttls) == true)
            yield return "ttl";
        if (scenario.PassesLoggedRequestsBy)
            yield return "a route with cache: false";
        if (scenario.Workload.SizeChange == SizeChange.Refetch)
            yield return "sizeChange: refetch";
    }

    private static IEnumerable<string> OutsideChe(Scenario scenario)
    {
        foreach (var part in OutsideBoth(scenario))
            yield return part;

        foreach (var cache in scenario.Tree.Caches.DistinctBy(cache => (cache.Level, cache.Settings)))
        {
            var settings = cache.Settings;
            var level = scenario.Tree.Levels[cache.Level].Name;
            if (settings.Policy.Name != "lru" && !settings.Capacity.IsUnlimited)
                yield return $"policy {settings.Policy.Name} at {level}";
            if (settings.Admit.Requests > 1)
                yield return $"admit.requests at {level}";
            if (settings.Cooperation?.Bands.Any(band => band.Group > 1) == true)
                yield return $"cooperation at {level}";
        }

        if (scenario.Workload.Lifetime.IsPeriodic)
            yield return "updatePeriod";
        if (scenario.Workload.Lifetime.Uncacheable > 0)
            yield return "uncacheable";
    }

    private static IEnumerable<string> OutsideRodriguez(Scenario scenario)
    {
        foreach (var part in OutsideBoth(scenario))
            yield return part;

        if (!scenario.Workload.Lifetime.IsPeriodic)
            yield return "a workload with no updatePeriod";
        if (scenario.Workload is not { Source: ZipfSource { Shift: 0 }, Overlap: 1 })
            yield return "a workload other than the same zipf at every edge";

        var tree = scenario.Tree;
        if (tree.IsNamed)
        {
            yield return "named caches";
            yield break;
        }

        foreach (var part in tree.Levels.SelectMany(level => OutsideRodriguez(tree, level)))
            yield return part;
    }

    private static IEnumerable<string> OutsideRodriguez(CacheTree tree, Level level)
    {
        var settings = tree.Caches[level.First].Settings;
        var childrenByParent = level.Ids.CountBy(cache => tree.Caches[cache].Parent);
        var fanOuts = childrenByParent.Select(children => children.Value).Distinct().ToList();
        var fanOut = fanOuts[0];

        if (!settings.Capacity.IsUnlimited)
            yield return $"a limited capacity at {level.Name}";
        if (settings.Admit != Admission.All)
            yield return $"admit at {level.Name}";
        if (fanOuts.Count > 1)
            yield return $"parents with unequal numbers of children above {level.Name}";
        if (settings.Cooperation?.Lookup == Lookup.Hash)
            yield return $"lookup: hash at {level.Name}";
        if (settings.Cooperation?.Bands.Any(band => fanOut % band.Group != 0) == true)
            yield return $"a group at {level.Name} that does not divide the {fanOut} caches under one parent";
    }
}
