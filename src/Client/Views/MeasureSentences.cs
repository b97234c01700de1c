using HierCache.Analysis.Planning;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>What a plan and advice call a measure, and how they say that one gets worse.</summary>
internal static class MeasureSentences
{
    public static string NameOf(string measure, bool hasLinks) =>
        IsLatency(measure) && !hasLinks ? "the cost in hops" : measure.Replace('-', ' ');

    public static string Worse(Regression regression, bool hasLinks)
    {
        var (measure, from, to) = regression;
        if (IsLatency(measure) && to >= Objectives.Overloaded)
            return from >= Objectives.Overloaded
                ? "Worse: it overloads a link further."
                : "Worse: it overloads a link.";

        var rise = from > 0 ? $"by {Format.Percent((to / from) - 1)}" : "from nothing";
        return $"Worse: it raises {NameOf(measure, hasLinks)} {rise}.";
    }

    private static bool IsLatency(string measure) => measure == Units.NameOf(Objective.Latency);
}
