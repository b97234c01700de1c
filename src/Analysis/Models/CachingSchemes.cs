using HierCache.Scenarios;
using MathNet.Numerics;

namespace HierCache.Analysis.Models;

/// <summary>Rewrites a scenario's tree as each of the schemes that Rodriguez et al. compare.</summary>
internal static class CachingSchemes
{
    private const int MaxFanOutTriedInFull = 100;

    /// <summary>
    /// The group sizes that evenly divide the edges under one parent. Of a large fan-out, only the powers of two and
    /// the whole.
    /// </summary>
    public static IEnumerable<int> GroupSizes(Scenario scenario)
    {
        var fanOut = FanOut(scenario, level: 0);
        var divisors = Enumerable.Range(1, fanOut).Where(group => fanOut % group == 0);
        if (fanOut <= MaxFanOutTriedInFull)
            return divisors;
        return divisors.Where(group => int.IsPow2(group) || group == fanOut);
    }

    /// <summary>The tree with groups of this size on every level that has room for them.</summary>
    public static Scenario Hybrid(Scenario scenario, int group)
    {
        var text = scenario.Text;
        for (var level = 0; level < scenario.Tree.Levels.Length; level++)
        {
            // A scenario may list fewer levels than its tree has, and the last one listed then stands for the rest.
            var listedLevels = ((Sequence)text.Root["levels"]!).Items.Count;
            var entry = Math.Min(level, listedLevels - 1);
            var fittingGroup = Euclid.GreatestCommonDivisor(group, FanOut(scenario, level));
            text = text.Set($"levels.{entry}.cooperation.bySize=null");
            text = text.Set($"levels.{entry}.cooperation.group={fittingGroup}");
        }

        return Scenario.Read(text);
    }

    /// <summary>The edges alone, as one group.</summary>
    public static Scenario Distributed(Scenario scenario)
    {
        var removeUpperLevels = Enumerable.Repeat("levels.1=null", scenario.Tree.Levels.Length - 1);
        var edgesOnly = scenario.Text.With(removeUpperLevels);
        var oneGroup = $"levels.0.cooperation.group={scenario.Tree.EdgeCount}";
        return Scenario.Read(edgesOnly.With("levels.0.cooperation.bySize=null", oneGroup));
    }

    /// <summary>The caches of this level under one parent. The origin is the parent of the top level.</summary>
    private static int FanOut(Scenario scenario, int level)
    {
        var levels = scenario.Tree.Levels;
        var parents = levels.ElementAtOrDefault(level + 1)?.Count ?? 1;
        return levels[level].Count / parents;
    }
}
