using HierCache.Analysis.Planning;

namespace HierCache.Client.Views;

/// <summary>What the sentences about a plan call its measures, and the design that it is compared with.</summary>
internal static class PlanTerms
{
    public static bool HasNetwork(this PlanResult plan) => plan.Present.Result.Network is not null;

    /// <summary>A built-in tree is not what the user runs, so it is never called present.</summary>
    public static string BaselineName(this PlanResult plan) =>
        plan.PresentIsBuiltIn ? "built-in tree" : "present design";

    /// <summary>What the plan minimises.</summary>
    public static string CostName(this PlanResult plan) => MeasureSentences.NameOf(plan.Objective, plan.HasNetwork());
}
