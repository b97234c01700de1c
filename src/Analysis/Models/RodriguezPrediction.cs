using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>The scenario under <see cref="RodriguezModel"/>, beside the same tree under every other scheme.</summary>
internal static class RodriguezPrediction
{
    /// <summary>The transmission time of a scheme that overloads a link, so that any other scheme beats it.</summary>
    private const double OverloadedSeconds = 1e12;

    /// <summary>From one request in about four months to a hundred a second, in four steps a decade.</summary>
    public static IEnumerable<double> RequestRates =>
        Enumerable.Range(-28, 37).Select(step => Math.Pow(10, step / 4.0));

    /// <summary>From 100 bytes to 10 MB, in four steps a decade.</summary>
    private static IEnumerable<long> ObjectSizes =>
        Enumerable.Range(0, 21).Select(step => (long)Math.Round(100 * Math.Pow(10, step / 4.0)));

    public static RunResult Of(Scenario scenario)
    {
        var model = new RodriguezModel(scenario);
        var findings = model.Result.Network is null ? WithoutNetwork() : CompareSchemes(scenario, model);
        return model.Result with { Model = findings };
    }

    private static ModelResult WithoutNetwork() =>
        new("rodriguez") { Advice = ["Describe the links to see times, loads and the best group."] };

    private static ModelResult CompareSchemes(Scenario scenario, RodriguezModel model)
    {
        var schemes = CachingSchemes.GroupSizes(scenario).Select(group => HybridFigures(scenario, group)).ToList();
        var bestGroups = ObjectSizes.Select(size => BestGroupFor(size, schemes, model.MeanSize)).ToList();

        var tree = scenario.Tree;
        if (tree is { Oary: not null, Levels.Length: > 1 })
            schemes.Add(Figures("distributed", tree.EdgeCount, CachingSchemes.Distributed(scenario)));

        return new ModelResult("rodriguez")
        {
            Advice = [Advice(bestGroups)],
            ByPopularity = [.. RequestRates.Select(model.At)],
            Schemes = schemes,
            BestGroups = bestGroups,
        };
    }

    private static SchemeFigures HybridFigures(Scenario scenario, int group) =>
        Figures(SchemeName(scenario, group), group, CachingSchemes.Hybrid(scenario, group));

    private static string SchemeName(Scenario scenario, int group)
    {
        if (group == 1)
            return "hierarchical";
        return scenario.Tree.Levels.Length > 1 ? "hybrid" : "distributed";
    }

    private static SchemeFigures Figures(string scheme, int group, Scenario scenario)
    {
        var result = new RodriguezModel(scenario).Result;
        var connectionTime = result.Network!.ConnectionTime.Mean;
        var transmissionTime = result.Network.TransmissionTime?.Mean;
        var diskBytes = result.Levels.Sum(level => (double)level.HeldBytes);
        return new SchemeFigures(scheme, group, result.HitRatio, connectionTime, transmissionTime, diskBytes);
    }

    /// <summary>Transmission time grows with an object's size, and connection time does not.</summary>
    private static BestGroup BestGroupFor(long size, List<SchemeFigures> schemes, double meanSize)
    {
        double Latency(SchemeFigures scheme)
        {
            var atMeanSize = scheme.TransmissionTime ?? OverloadedSeconds;
            return scheme.ConnectionTime + (atMeanSize * size / meanSize);
        }

        return new BestGroup(size, schemes.MinBy(Latency)!.Group);
    }

    /// <summary>Names the best group for the smallest objects, and each size at which the best group changes.</summary>
    private static string Advice(List<BestGroup> bestGroups)
    {
        var choices = $"a group of {bestGroups[0].Group}";
        foreach (var (previous, best) in bestGroups.Zip(bestGroups.Skip(1)))
        {
            if (best.Group == previous.Group)
                continue;

            var size = Units.FormatBytes(best.Size, inThousands: true);
            choices += $", or of {best.Group} for objects from about {size}";
        }

        return $"Connection and transmission take least time with {choices}.";
    }
}
