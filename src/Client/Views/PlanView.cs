using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Planning;
using HierCache.Client.Output;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>The result of <c>plan</c>. <c>savedAs</c> is the file that the plan was written to, if any.</summary>
internal sealed class PlanView(PlanResult plan, string? savedAs) : IView
{
    public IEnumerable<string> Warnings => plan.Plan.Result.Warnings;

    private bool HasNetwork => plan.Present.Result.Network is not null;

    private bool HasDisk => plan.Present.Result.Disk is not null;

    private bool HasMemory => plan.Present.Result.Caches.Any(cache => cache.Disk is null);

    private bool IsForLatency => plan.Objective == Units.NameOf(Objective.Latency);

    /// <summary>What the plan minimises, as a sentence names it.</summary>
    private string CostName => IsForLatency && !HasNetwork ? "the cost in hops" : plan.Objective.Replace('-', ' ');

    public string ToJson() => JsonSerializer.Serialize(plan, AnalysisJson.Default.PlanResult);

    public IEnumerable<object?[]> ToCsv()
    {
        string[] diskColumns = HasDisk ? ["disk", "diskWrittenBytes", "diskWrittenBytesPerDay"] : [];
        return
        [
            ["design", "memory", "cost", "hitRatio", "byteHitRatio", "originRequests", "originBytes", .. diskColumns],
            CsvRow("present", plan.Present),
            CsvRow("plan", plan.Plan),
            CsvRow("unlimited", plan.Unlimited),
        ];
    }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(PlanVerdict.Of(plan, CostName));
        yield return ComparisonTable();
        foreach (var change in plan.Changes)
            yield return new Paragraph($"{DescribeChange(change)} {DescribeGain(change.Gain)}");

        foreach (var level in plan.Plan.Result.Levels.Where(WasLeftEmpty))
        {
            var medium = level.Disk is null ? "Memory" : "Disk";
            yield return new Paragraph(
                $"{medium} at {level.Name} does not pay for this objective. "
                    + $"To keep some there, add --bound {level.Name}=SIZE.."
            );
        }

        if (plan.DiskWrites is { } writes)
            yield return new Paragraph(DescribeWrites(writes));

        yield return new Paragraph(DescribeMethod());
        if (savedAs is null)
            yield return new Listing(plan.Scenario);
        else
            yield return new Paragraph($"The plan is in {savedAs}, ready for 'hiercache run' and 'hiercache serve'.");
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        foreach (var block in new PlanCharts(plan, CostName).ToBlocks())
            yield return block;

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
        object?[] disk = result.Disk is { } writes
            ? [outcome.Disk, writes.WrittenBytes, writes.WrittenBytesPerDay]
            : [];
        return [design, memory, cost, result.HitRatio, result.ByteHitRatio, origin.Requests, origin.Bytes, .. disk];
    }

    private static string DescribeWrites(DiskWrites writes) =>
        $"Disk writes are held to {Format.Bytes(writes.Max)} a day, over the whole workload and over its last third. "
        + $"In the heavier of the two, the present design writes {Format.Bytes(writes.Present)} a day, "
        + $"and the plan {Format.Bytes(writes.Plan)}.";

    private static string FormatTotal(string? capacity) => capacity is null ? "-" : Format.Capacity(capacity);

    private static string DescribeChange(Change change)
    {
        var opening = change.Level is null ? "The" : $"At {change.Level}, the";
        var setting = change.Key == "admit" ? "admission" : change.Key;
        return $"{opening} {setting} goes from {change.From} to {change.To}.";
    }

    private bool WasLeftEmpty(LevelResult level)
    {
        var budget = level.Disk is null ? plan.Budget : plan.DiskBudget;
        return budget is not null && Units.Capacity(level.Capacity)?.Amount == 0;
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
        if (plan.DiskWrites is not null && plan.Changes.Any(change => change.Gain < 0))
            text += " A change that raises the cost may be there to save writes.";
        return text;
    }

    private Table ComparisonTable()
    {
        List<string[]> rows = [];
        if (HasMemory)
            rows.Add(Row("Memory", outcome => FormatTotal(outcome.Memory)));
        if (HasDisk)
        {
            rows.Add(Row("Disk", outcome => FormatTotal(outcome.Disk)));
            rows.Add(Row("Disk writes/day", outcome => Format.Bytes(outcome.Result.Disk!.WrittenBytesPerDay)));
        }

        rows.AddRange(
            Row("Hit ratio", outcome => Format.Percent(outcome.Result.HitRatio)),
            Row("Byte hit ratio", outcome => Format.Percent(outcome.Result.ByteHitRatio)),
            Row("Origin requests", outcome => Format.Count(outcome.Result.Origin.Requests)),
            Row("Origin bytes", outcome => Format.Bytes(outcome.Result.Origin.Bytes)),
            Row(HasNetwork ? "Mean latency" : "Cost in hops", FormatLatency)
        );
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
}
