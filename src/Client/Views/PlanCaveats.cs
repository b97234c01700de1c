using HierCache.Analysis.Planning;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>What a reader must know before acting on a plan's verdict, which these sentences follow.</summary>
internal static class PlanCaveats
{
    private const string LongerLog = "A longer log has more distinct objects, and may need more.";

    public static IEnumerable<string> Of(PlanResult plan)
    {
        foreach (var regression in plan.Regressions)
            yield return MeasureSentences.Worse(regression, plan.HasNetwork()) + Remedy(plan, regression);

        if (plan.SufficientMemory is { } memory)
            yield return DescribeSurplus(plan, memory, Medium.Memory);
        if (plan.SufficientDisk is { } disk)
            yield return DescribeSurplus(plan, disk, Medium.Disk);
        if (plan.SufficientMemory is not null || plan.SufficientDisk is not null)
            yield return LongerLog;

        if (plan.PresentIsBuiltIn)
        {
            yield return "The comparison is with a built-in tree, not with your caches. "
                + "To compare with those, describe them in a scenario file: hiercache plan FILE.";
        }
    }

    private static string Remedy(PlanResult plan, Regression regression)
    {
        if (regression.Measure == Regression.DiskWrites)
        {
            var hasRate = plan.Plan.Result.Disk?.WrittenBytesPerDay is not null;
            return hasRate && plan.DiskWrites is null ? $" {WriteBound.Option} limits them." : "";
        }

        // With a target, another objective would change what the target means.
        return plan.TargetHitRatio is null ? $" If that matters more, use --objective {regression.Measure}." : "";
    }

    private static string DescribeSurplus(PlanResult plan, string sufficient, Medium medium)
    {
        var amount = $"{Format.Capacity(sufficient)} of {Units.NameOf(medium)}";
        return plan.KeepsPresent
            ? $"On this workload, {amount} would do as well."
            : $"The plan uses only {amount}: the rest of the budget buys nothing on this workload.";
    }
}
