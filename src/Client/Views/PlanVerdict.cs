using HierCache.Analysis.Planning;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>A plan in one sentence.</summary>
internal static class PlanVerdict
{
    public static string Of(PlanResult plan, string costName) =>
        plan.Minimized is { } medium ? ForTarget(plan, medium) : ForBudgets(plan, costName);

    private static string ForTarget(PlanResult plan, Medium medium)
    {
        var least = medium == Medium.Disk ? plan.Plan.Disk : plan.Plan.Memory;
        var beside = medium == Medium.Disk ? Amount(plan.Budget, Medium.Memory) : Amount(plan.Plan.Disk, Medium.Disk);
        var limits = Join(beside, WriteLimit(plan));
        var opening = limits == "" ? "" : $"With {limits}, ";
        return $"{opening}{Format.Capacity(least!)} is the least {Units.NameOf(medium)} found that reaches "
            + $"a hit ratio of {Format.Percent(plan.TargetHitRatio!.Value)} over the whole workload.";
    }

    private static string ForBudgets(PlanResult plan, string costName)
    {
        var limits = Limits(plan);
        if (plan.KeepsPresent)
            return $"Nothing that was tried beats the present design within {limits}. Keep it.";
        if (plan.Plan.Cost >= Objectives.Overloaded)
            return $"Within {limits}, every design that was tried overloads a link. The plan loads it least.";
        if (plan.Present.Cost >= Objectives.Overloaded)
            return $"The present design overloads a link. Within {limits}, the plan does not.";
        if (plan.Gain > 0)
            return $"Within {limits}, the plan cuts {costName} by {Format.Percent(plan.Gain)}.";

        var raises = $"raises {costName} by {Format.Percent(Math.Abs(plan.Gain))}";
        if (plan.DiskWrites is { } writes && writes.Present > writes.Max)
            return $"The present design writes too much to disk. Within {limits}, the plan {raises}.";
        return $"Nothing within {limits} and the limits given beats the present design. The best {raises}.";
    }

    private static string Limits(PlanResult plan)
    {
        if (plan.Present.Result.Disk is null)
            return Format.Capacity(plan.Budget!);

        var limits = Join(Amount(plan.Budget, Medium.Memory), Amount(plan.DiskBudget, Medium.Disk), WriteLimit(plan));
        return limits == "" ? "the present sizes" : limits;
    }

    private static string? Amount(string? capacity, Medium medium) =>
        capacity is null ? null : $"{Format.Capacity(capacity)} of {Units.NameOf(medium)}";

    private static string? WriteLimit(PlanResult plan) =>
        plan.DiskWrites is { } writes ? $"{Format.Size(writes.Max)} of writes a day" : null;

    private static string Join(params string?[] parts) =>
        parts.OfType<string>().ToArray() switch
        {
            [var first, var second, var third] => $"{first}, {second} and {third}",
            var few => string.Join(" and ", few),
        };
}
