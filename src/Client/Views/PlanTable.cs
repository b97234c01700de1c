using HierCache.Analysis.Planning;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>A plan's figures, between those of the design that it started from and those of unlimited space.</summary>
internal static class PlanTable
{
    public static Table Of(PlanResult plan)
    {
        List<string[]> rows = [];
        if (plan.Present.Result.Caches.Any(cache => cache.Disk is null))
            rows.Add(Row("Memory", outcome => FormatTotal(outcome.Memory)));
        if (plan.Present.Result.Disk is not null)
        {
            rows.Add(Row("Disk", outcome => FormatTotal(outcome.Disk)));
            rows.Add(Row("Disk writes/day", outcome => Format.Bytes(outcome.Result.Disk!.WrittenBytesPerDay)));
        }

        rows.AddRange(
            Row("Hit ratio", outcome => Format.Percent(outcome.Result.HitRatio)),
            Row("Byte hit ratio", outcome => Format.Percent(outcome.Result.ByteHitRatio)),
            Row("Origin requests", outcome => Format.Count(outcome.Result.Origin.Requests)),
            Row("Origin bytes", outcome => Format.Bytes(outcome.Result.Origin.Bytes)),
            Row(plan.HasNetwork() ? "Mean latency" : "Cost in hops", outcome => FormatLatency(plan, outcome))
        );
        return new Table(["", plan.PresentIsBuiltIn ? "Built-in" : "Present", "Plan", "Unlimited space"], rows);

        string[] Row(string name, Func<Outcome, string> cellOf) =>
            [name, cellOf(plan.Present), cellOf(plan.Plan), cellOf(plan.Unlimited)];
    }

    private static string FormatTotal(string? capacity) => capacity is null ? "-" : Format.Capacity(capacity);

    private static string FormatLatency(PlanResult plan, Outcome outcome)
    {
        // The design with unlimited space is a bound only for the objective that it was chosen for.
        if (ReferenceEquals(outcome, plan.Unlimited) && plan.Objective != Units.NameOf(Objective.Latency))
            return "-";
        if (outcome.Result.Network is { } network)
            return network.TotalTime is { } time ? Format.Seconds(time.Mean) : "overloaded";

        var hops = Objective.Latency.CostOf(outcome.Result);
        return $"{hops:0.000}";
    }
}
