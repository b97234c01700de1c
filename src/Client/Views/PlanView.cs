using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Charting;
using HierCache.Analysis.Planning;
using HierCache.Caching.Storage;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>The result of <c>plan</c>. <c>savedAs</c> is the file that the plan was written to, if any.</summary>
internal sealed class PlanView(PlanResult plan, string? savedAs) : IView
{
    public IEnumerable<string> Warnings => plan.Plan.Result.Warnings;

    private bool HasNetwork => plan.Present.Result.Network is not null;

    private bool IsForLatency => plan.Objective == Units.NameOf(Objective.Latency);

    /// <summary>What the plan minimises, as a sentence names it.</summary>
    private string CostName => IsForLatency && !HasNetwork ? "the cost in hops" : plan.Objective.Replace('-', ' ');

    public string ToJson() => JsonSerializer.Serialize(plan, AnalysisJson.Default.PlanResult);

    public IEnumerable<object?[]> ToCsv() =>
        [
            ["design", "memory", "cost", "hitRatio", "byteHitRatio", "originRequests", "originBytes"],
            CsvRow("present", plan.Present),
            CsvRow("plan", plan.Plan),
            CsvRow("unlimited", plan.Unlimited),
        ];

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(Verdict());
        yield return ComparisonTable();
        foreach (var change in plan.Changes)
            yield return new Paragraph($"{DescribeChange(change)} {DescribeGain(change.Gain)}");

        var emptyLevels = plan.Plan.Result.Levels.Where(level => Units.Capacity(level.Capacity)?.Amount == 0);
        foreach (var level in emptyLevels)
        {
            yield return new Paragraph(
                $"Memory at {level.Name} does not pay for this objective. "
                    + $"To keep some there, add --bound {level.Name}=SIZE.."
            );
        }

        yield return new Paragraph(DescribeMethod());
        if (savedAs is null)
            yield return new Listing(plan.Scenario);
        else
            yield return new Paragraph($"The plan is in {savedAs}, ready for 'hiercache run' and 'hiercache serve'.");
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        yield return new Figure(GainByBudget());
        yield return new Paragraph(
            "Each design is stretched to each budget, and compared with the present design at its present size. "
                + "Where a line flattens, more memory stops paying."
        );

        // A plan that was not saved is already among the blocks above.
        if (savedAs is not null)
        {
            yield return new Heading("The plan");
            yield return new Listing(plan.Scenario);
        }
    }

    private static object?[] CsvRow(string design, Outcome outcome)
    {
        var (memory, cost, result) = outcome;
        var origin = result.Origin;
        return [design, memory, cost, result.HitRatio, result.ByteHitRatio, origin.Requests, origin.Bytes];
    }

    private static string DescribeChange(Change change)
    {
        var opening = change.Level is null ? "The" : $"At {change.Level}, the";
        var setting = change.Key == "admit" ? "admission" : change.Key;
        return $"{opening} {setting} goes from {change.From} to {change.To}.";
    }

    private string DescribeGain(double? gain) =>
        gain switch
        {
            null => "The other changes need that.",
            >= 0 => $"That cuts {CostName} by {Format.Percent(gain.Value)}.",
            _ => $"That raises {CostName} by {Format.Percent(-gain.Value)}.",
        };

    private string DescribeMethod()
    {
        var text =
            $"The design was chosen on the first {plan.EarlierRequests:N0} requests. "
            + $"These figures are from the {plan.LaterRequests:N0} after them.";
        if (plan.Changes.Count > 1)
            text += " Each change's gain is with the others in place, so the gains do not add up.";
        return text;
    }

    private string Verdict()
    {
        if (plan.TargetHitRatio is { } target)
        {
            return $"{Format.Capacity(plan.Plan.Memory!)} is the least memory found that reaches "
                + $"a hit ratio of {Format.Percent(target)} over the whole workload.";
        }

        var budget = Format.Capacity(plan.Budget);
        if (plan.KeepsPresent)
            return $"Nothing that was tried beats the present design within {budget}. Keep it.";
        if (plan.Plan.Cost >= Objectives.Overloaded)
            return $"Within {budget}, every design that was tried overloads a link. The plan loads it least.";
        if (plan.Present.Cost >= Objectives.Overloaded)
            return $"The present design overloads a link. Within {budget}, the plan does not.";
        if (plan.Gain > 0)
            return $"Within {budget}, the plan cuts {CostName} by {Format.Percent(plan.Gain)}.";
        return $"Nothing within {budget} and the limits given beats the present design. "
            + $"The best raises {CostName} by {Format.Percent(-plan.Gain)}.";
    }

    private Table ComparisonTable()
    {
        string[][] rows =
        [
            Row("Memory", outcome => outcome.Memory is { } memory ? Format.Capacity(memory) : "-"),
            Row("Hit ratio", outcome => Format.Percent(outcome.Result.HitRatio)),
            Row("Byte hit ratio", outcome => Format.Percent(outcome.Result.ByteHitRatio)),
            Row("Origin requests", outcome => Format.Count(outcome.Result.Origin.Requests)),
            Row("Origin bytes", outcome => Format.Bytes(outcome.Result.Origin.Bytes)),
            Row(HasNetwork ? "Mean latency" : "Cost in hops", FormatLatency),
        ];
        return new Table(["", "Present", "Plan", "Unlimited space"], rows);

        string[] Row(string name, Func<Outcome, string> cellOf) =>
            [name, cellOf(plan.Present), cellOf(plan.Plan), cellOf(plan.Unlimited)];
    }

    private string FormatLatency(Outcome outcome)
    {
        // The design with unlimited space is a bound only for the objective that it was chosen for.
        if (ReferenceEquals(outcome, plan.Unlimited) && !IsForLatency)
            return "-";
        if (outcome.Result.Network is { } network)
            return network.TotalTime is { } time ? Format.Seconds(time.Mean) : "overloaded";

        var hops = Objective.Latency.CostOf(outcome.Result);
        return $"{hops:0.000}";
    }

    private Chart GainByBudget()
    {
        var isInBytes = Units.Capacity(plan.Budget)?.Unit == CapacityUnit.Bytes;
        var memoryAxis = isInBytes ? Axis.Size("Memory of all caches") : Axis.Log("Memory of all caches (objects)");
        Series[] series =
        [
            GainSeries("plan", point => point.PlanCost),
            GainSeries("present design", point => point.PresentCost),
            GainSeries("unlimited space", _ => plan.Unlimited.Cost),
        ];
        return new Chart("Gain against budget", memoryAxis, Axis.Percent($"Saving in {CostName}"), series);
    }

    private Series GainSeries(string name, Func<BudgetPoint, double> costAt) =>
        Series.Of(name, plan.Curve, point => point.Budget, point => GainOverPresent(costAt(point)));

    private double? GainOverPresent(double cost)
    {
        var isComparable = plan.Present.Cost > 0 && cost < Objectives.Overloaded;
        return isComparable ? 1 - (cost / plan.Present.Cost) : null;
    }
}
