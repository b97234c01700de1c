using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Models;

/// <summary>Names the parts of a scenario that break a model's assumptions.</summary>
internal static class Coverage
{
    /// <summary>The parts for which the model gives no result.</summary>
    public static IEnumerable<string> Outside(Model model, Scenario scenario) =>
        model switch
        {
            Model.Footprint => OutsideFootprint(scenario),
            Model.Che => OutsideChe(scenario),
            _ => OutsideRodriguez(scenario),
        };

    /// <summary>The parts of a log that the model can do without, at the price of too many hits.</summary>
    public static IEnumerable<string> LeftOut(Model model, Scenario scenario)
    {
        if (model != Model.Che)
            yield break;
        if (scenario.Source.PeekTraits().HasFlag(Traits.Ttls))
            yield return "the log's lifetimes (ttl), purges and uncacheable responses";
        if (scenario.PassesLoggedRequestsBy)
            yield return "a route with cache: false";
    }

    private static IEnumerable<string> OutsideIndependentLru(Scenario scenario)
    {
        if (scenario.Placement.Name != "lce")
            yield return $"placement {scenario.Placement.Name}";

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
    }

    /// <summary>What a model cannot see if it knows only request rates.</summary>
    private static IEnumerable<string> OutsideRateModels(Scenario scenario)
    {
        if (scenario.Workload.Lifetime.NeedsAge)
            yield return "ttl";
        if (scenario.Workload.SizeChange == SizeChange.Refetch)
            yield return "sizeChange: refetch";
    }

    private static IEnumerable<string> OutsideFootprint(Scenario scenario)
    {
        foreach (var part in OutsideIndependentLru(scenario))
            yield return part;

        if (scenario.Warmup.Seconds > 0 && scenario.Source is TraceSource trace && !HasTimes(trace))
            yield return "a warmup in time on a trace with no times";

        static bool HasTimes(TraceSource trace) => trace.PeekTraits().HasFlag(Traits.Times);
    }

    private static IEnumerable<string> OutsideChe(Scenario scenario)
    {
        foreach (var part in OutsideIndependentLru(scenario).Concat(OutsideRateModels(scenario)))
            yield return part;

        if (scenario.Workload.Lifetime.IsPeriodic)
            yield return "updatePeriod";
        if (scenario.Workload.Lifetime.Uncacheable > 0)
            yield return "uncacheable";
    }

    private static IEnumerable<string> OutsideRodriguez(Scenario scenario)
    {
        if (scenario.Placement.Name != "lce")
            yield return $"placement {scenario.Placement.Name}";
        foreach (var part in OutsideRateModels(scenario))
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
