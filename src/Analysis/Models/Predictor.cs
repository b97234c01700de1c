using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads.Synthetic;

namespace HierCache.Analysis.Models;

/// <summary>Answers a scenario from the one model whose assumptions it meets, or says which part no model covers.</summary>
internal static class Predictor
{
    public static bool Covers(Scenario scenario) => !OutsideChe(scenario).Any() || !OutsideRodriguez(scenario).Any();

    public static RunResult Predict(Scenario scenario, CancellationToken cancel)
    {
        _ = scenario.Source;
        var che = OutsideChe(scenario).Distinct().ToList();
        var rodriguez = OutsideRodriguez(scenario).Distinct().ToList();
        return che.Count == 0 ? ChePrediction.Of(scenario, cancel)
            : rodriguez.Count == 0 ? RodriguezPrediction.Of(scenario)
            : throw new BadInputException(
                "no model covers this scenario; 'hiercache run' can replay it."
                    + $"\n  Che's model, for LRU caches that do not cooperate, does not cover: {string.Join("; ", che.Take(5))}."
                    + $"\n  Rodriguez's model, for unlimited caches and objects that change, does not cover: {string.Join("; ", rodriguez.Take(5))}."
            );
    }

    private static IEnumerable<string> OutsideBoth(Scenario scenario)
    {
        if (scenario.Placement.Name != "lce")
            yield return $"placement {scenario.Placement.Name}";
        if (scenario.Workload.Lifetime.NeedsAge)
            yield return "ttl";
        if (scenario.Workload.RefetchOnSizeChange)
            yield return "sizeChange: refetch";
    }

    private static IEnumerable<string> OutsideChe(Scenario scenario)
    {
        foreach (var part in OutsideBoth(scenario))
            yield return part;
        foreach (var cache in scenario.Tree.Caches.DistinctBy(cache => (cache.Level, cache.Settings)))
        {
            if (cache.Settings.Policy.Name != "lru" && !cache.Settings.Capacity.IsUnlimited)
                yield return $"policy {cache.Settings.Policy.Name} at {scenario.Tree.Levels[cache.Level].Name}";
            if (cache.Settings.Admit.Requests > 1)
                yield return $"admit.requests at {scenario.Tree.Levels[cache.Level].Name}";
            if (cache.Settings.Cooperation?.Bands.Any(band => band.Group > 1) == true)
                yield return $"cooperation at {scenario.Tree.Levels[cache.Level].Name}";
        }

        if (scenario.Workload.Lifetime.IsPeriodic)
            yield return "updatePeriod";
        if (scenario.Workload.Lifetime.Uncacheable > 0)
            yield return "uncacheable";
    }

    private static IEnumerable<string> OutsideRodriguez(Scenario scenario)
    {
        var tree = scenario.Tree;
        foreach (var part in OutsideBoth(scenario))
            yield return part;
        if (!scenario.Workload.Lifetime.IsPeriodic)
            yield return "a workload with no updatePeriod";
        if (scenario.Workload is not { Source: ZipfSource { Shift: 0 }, Overlap: 1 })
            yield return "a workload other than the same zipf at every edge";
        if (tree.IsNamed)
        {
            yield return "named caches";
            yield break;
        }

        foreach (var level in tree.Levels)
        {
            var first = tree.Caches[level.First];
            var families = level
                .Ids.CountBy(cache => tree.Caches[cache].Parent)
                .Select(family => family.Value)
                .Distinct()
                .ToList();
            if (!first.Settings.Capacity.IsUnlimited)
                yield return $"a limited capacity at {level.Name}";
            if (first.Settings.Admit != Caching.Topology.Admission.All)
                yield return $"admit at {level.Name}";
            if (families.Count > 1)
                yield return $"parents with unequal numbers of children above {level.Name}";
            if (first.Settings.Cooperation?.Lookup == Lookup.Hash)
                yield return $"lookup: hash at {level.Name}";
            if (first.Settings.Cooperation?.Bands.Any(band => families[0] % band.Group != 0) == true)
                yield return $"a group at {level.Name} that does not divide the {families[0]} caches under one parent";
        }
    }
}
