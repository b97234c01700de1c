using HierCache.Analysis.Planning;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>A plan in one sentence.</summary>
internal static class PlanVerdict
{
    public static string Of(PlanResult plan) =>
        plan.Minimized is { } medium ? ForTarget(plan, medium) : ForBudgets(plan);

    private static string ForTarget(PlanResult plan, Medium medium)
    {
        var least = medium == Medium.Disk ? plan.Plan.Disk : plan.Plan.Memory;
        var beside = medium == Medium.Disk ? Amount(plan.Budget, Medium.Memory) : Amount(plan.Plan.Disk, Medium.Disk);
        var limits = Join(beside, WriteLimit(plan));
        var opening = limits == "" ? "" : $"With {limits}, ";
        return $"{opening}{Format.Capacity(least!)} is the least {Units.NameOf(medium)} found that reaches "
            + $"a hit ratio of {Format.Percent(plan.TargetHitRatio!.Value)} over the whole workload.";
    }

    private static string ForBudgets(PlanResult plan)
    {
        var limits = Limits(plan);
        var baseline = plan.BaselineName();
        if (plan.KeepsPresent)
        {
            var advice = plan.PresentIsBuiltIn ? "" : " Keep it.";
            return $"Nothing that was tried beats the {baseline} within {limits}.{advice}";
        }

        if (plan.Plan.Cost >= Objectives.Overloaded)
            return $"Within {limits}, every design that was tried overloads a link. The plan loads it least.";
        if (plan.Present.Cost >= Objectives.Overloaded)
            return $"The {baseline} overloads a link. Within {limits}, the plan does not.";
        if (plan.Gain > 0)
        {
            var against = plan.PresentIsBuiltIn ? $", compared with the {baseline}" : "";
            return $"Within {limits}, the plan cuts {plan.CostName()} by {Format.Percent(plan.Gain)}{against}.";
        }

        if (plan.Plan.Cost <= plan.Present.Cost)
            return $"Within {limits}, the plan matches the {baseline} in {plan.CostName()}.";

        var raises = $"raises {plan.CostName()} by {Format.Percent(Math.Abs(plan.Gain))}";
        if (plan.DiskWrites is { } writes && writes.Present > writes.Max)
            return $"The {baseline} writes too much to disk. Within {limits}, the plan {raises}.";
        return $"Nothing within {limits} and the limits given beats the {baseline}. The best {raises}.";
    }

    private static string Limits(PlanResult plan)
    {
        if (plan.Present.Result.Disk is null)
            return Format.Capacity(plan.Budget!);

        var limits = Join(Amount(plan.Budget, Medium.Memory), Amount(plan.DiskBudget, Medium.Disk), WriteLimit(plan));
        return limits == "" ? "the scenario's sizes" : limits;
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
