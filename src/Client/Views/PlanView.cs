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
    public IEnumerable<string> Warnings => plan.Plan.Result.Warnings.Concat(plan.Warnings);

    private bool HasDisk => plan.Present.Result.Disk is not null;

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

    public bool IsFromPipe { get; init; }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(PlanVerdict.Of(plan));
        foreach (var caveat in PlanCaveats.Of(plan))
            yield return new Paragraph(caveat);

        yield return PlanTable.Of(plan);
        foreach (var change in plan.Changes)
            yield return new Paragraph(ChangeSentences.Of(change, plan.CostName()));

        foreach (var level in plan.Plan.Result.Levels.Where(WasLeftEmpty))
        {
            var medium = level.Disk is null ? "Memory" : "Disk";
            yield return new Paragraph(
                $"{medium} at {level.Name} gained nothing for this objective in the designs that were tried. "
                    + $"To keep some there, add --bound {level.Name}=SIZE.."
            );
        }

        if (plan.DiskWrites is { } writes)
            yield return new Paragraph(DescribeWrites(writes));

        yield return new Paragraph(DescribeMethod());
        yield return new Paragraph(DescribeLimits());
        foreach (var block in InputNotes.Of(plan.Input).Concat(NotesOnLog()))
            yield return block;

        if (savedAs is not null)
        {
            yield return new Paragraph($"The plan is in {savedAs}, ready for 'hiercache run' and 'hiercache serve'.");
            if (IsFromPipe)
                yield return new Paragraph("Its trace came from a pipe, so give 'hiercache run' one with --trace.");
            yield break;
        }

        yield return new Paragraph("To save the plan as a scenario, add --output FILE.");
        yield return new Listing(plan.Scenario);
    }

    public IEnumerable<Block> ToReportBlocks()
    {
        foreach (var block in new PlanCharts(plan).ToBlocks())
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

    private static string DescribeHits(HitRatios hits) =>
        $"{Format.Percent(hits.HitRatio)} ({Format.Percent(hits.ByteHitRatio)} of bytes)";

    private string DescribeWrites(DiskWrites writes) =>
        $"Disk writes are held to {Format.Bytes(writes.Max)} a day, over the whole workload and over its last third. "
        + $"In the heavier of the two, the {plan.BaselineName()} writes {Format.Bytes(writes.Present)} a day, "
        + $"and the plan {Format.Bytes(writes.Plan)}.";

    private bool WasLeftEmpty(LevelResult level)
    {
        var budget = level.Disk is null ? plan.Budget : plan.DiskBudget;
        return budget is not null && Units.Capacity(level.Capacity)?.Amount == 0;
    }

    private string DescribeMethod()
    {
        var text =
            $"The design was chosen on the first {plan.EarlierRequests:N0} requests. "
            + $"These figures are from the {plan.LaterRequests:N0} after them, with warm caches.";
        if (plan.Changes.Count > 1)
            text += " Each change's gain is with the others in place, so the gains do not add up.";
        if (plan.Changes.Any(change => change.Gain < 0))
            text += " A change that raises the cost is there to meet a budget, target, pin or bound.";
        return text;
    }

    private string DescribeLimits() =>
        $"On those requests, the limit for any design is a hit ratio of {DescribeHits(plan.Limit)}. "
        + "Over the whole workload from empty caches, as 'hiercache analyze' counts, "
        + $"the limit is {DescribeHits(plan.Whole.Limit)} and the plan reaches {DescribeHits(plan.Whole.Plan)}.";

    /// <summary>Only the user's own design can be expected to match the cache that wrote the log.</summary>
    private IEnumerable<Block> NotesOnLog()
    {
        if (plan.PresentRun is not { Input: { } input } run)
            return [];
        if (plan.PresentIsBuiltIn || input.LoggedHitRatio is null)
            return LogNotes.OfLog(input);

        var replayed = new Paragraph($"Over the whole log, the present design hits {Format.Percent(run.HitRatio)}.");
        return LogNotes.OfReplay(input, run.HitRatio).Prepend(replayed);
    }
}
