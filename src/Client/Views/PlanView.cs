using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Charting;
using HierCache.Analysis.Planning;
using HierCache.Caching.Storage;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

internal sealed class PlanView(PlanResult plan, string? savedAs) : IView
{
    private readonly (string Name, Outcome Outcome)[] _designs =
    [
        ("present", plan.Present),
        ("plan", plan.Plan),
        ("unlimited", plan.Unlimited),
    ];

    public IEnumerable<string> Warnings => plan.Plan.Result.Warnings;

    private bool HasNetwork => plan.Present.Result.Network is not null;

    private bool IsForLatency => plan.Objective == Units.NameOf(Objective.Latency);

    private string Measure => IsForLatency && !HasNetwork ? "the cost in hops" : plan.Objective.Replace('-', ' ');

    public string ToJson() => JsonSerializer.Serialize(plan, AnalysisJson.Default.PlanResult);

    public IEnumerable<object?[]> ToCsv() =>
        [
            ["design", "memory", "cost", "hitRatio", "byteHitRatio", "originRequests", "originBytes"],
            .. _designs.Select(design =>
                design.Outcome is var (memory, cost, result)
                    ? (object?[])
                        [
                            design.Name,
                            memory,
                            cost,
                            result.HitRatio,
                            result.ByteHitRatio,
                            result.Origin.Requests,
                            result.Origin.Bytes,
                        ]
                    : []
            ),
        ];

    public IEnumerable<Block> ToBlocks() =>
        [
            new Headline(Verdict()),
            new Table(
                ["", "Present", "Plan", "Unlimited space"],
                [
                    Row("Memory", outcome => outcome.Memory is { } memory ? Format.Capacity(memory) : "-"),
                    Row("Hit ratio", outcome => Format.Percent(outcome.Result.HitRatio)),
                    Row("Byte hit ratio", outcome => Format.Percent(outcome.Result.ByteHitRatio)),
                    Row("Origin requests", outcome => Format.Count(outcome.Result.Origin.Requests)),
                    Row("Origin bytes", outcome => Format.Bytes(outcome.Result.Origin.Bytes)),
                    Row(HasNetwork ? "Mean latency" : "Cost in hops", Latency),
                ]
            ),
            .. plan.Changes.Select(change => new Paragraph(Explain(change))),
            .. plan
                .Plan.Result.Levels.Where(level => Units.Capacity(level.Capacity)?.Amount == 0)
                .Select(level => new Paragraph(
                    $"Memory at {level.Name} does not pay for this objective. To keep some there, add --bound {level.Name}=SIZE.."
                )),
            new Paragraph(
                $"The design was chosen on the first {plan.EarlierRequests:N0} requests. These figures are from the {plan.LaterRequests:N0} after them."
                    + (
                        plan.Changes.Count > 1
                            ? " Each change's gain is with the others in place, so the gains do not add up."
                            : ""
                    )
            ),
            savedAs is null
                ? new Listing(plan.Scenario)
                : new Paragraph($"The plan is in {savedAs}, ready for 'hiercache run' and 'hiercache serve'."),
        ];

    public IEnumerable<Block> ToReportBlocks() =>
        [
            new Figure(
                new Chart(
                    "Gain against budget",
                    Units.Capacity(plan.Budget)?.Unit == CapacityUnit.Bytes
                        ? Axis.Size("Memory of all caches")
                        : Axis.Log("Memory of all caches (objects)"),
                    Axis.Percent($"Saving in {Measure}"),
                    [
                        GainOf("plan", point => point.PlanCost),
                        GainOf("present design", point => point.PresentCost),
                        GainOf("unlimited space", _ => plan.Unlimited.Cost),
                    ]
                )
            ),
            new Paragraph(
                "Each design is stretched to each budget, and compared with the present design at its present size. Where a line flattens, more memory stops paying."
            ),
            .. savedAs is null ? [] : (Block[])[new Heading("The plan"), new Listing(plan.Scenario)],
        ];

    private Series GainOf(string name, Func<BudgetPoint, double> cost) =>
        Series.Of(
            name,
            plan.Curve,
            point => point.Budget,
            point =>
                plan.Present.Cost > 0 && cost(point) < Objectives.Overloaded
                    ? 1 - (cost(point) / plan.Present.Cost)
                    : null
        );

    // Unlimited space is a bound only for the objective that it was set up for.
    private string Latency(Outcome outcome) =>
        outcome.Result switch
        {
            _ when ReferenceEquals(outcome, plan.Unlimited) && !IsForLatency => "-",
            { Network: { } network } => network.TotalTime is { } time ? Format.Seconds(time.Mean) : "overloaded",
            var result => $"{Objective.Latency.CostOf(result):0.000}",
        };

    private string[] Row(string name, Func<Outcome, string> cell) =>
        [name, .. _designs.Select(design => cell(design.Outcome))];

    private string Verdict() =>
        plan switch
        {
            { TargetHitRatio: { } target } =>
                $"{Format.Capacity(plan.Plan.Memory!)} is the least memory found that reaches a hit ratio of {Format.Percent(target)} over the whole workload.",
            { KeepsPresent: true } =>
                $"Nothing that was tried beats the present design within {Format.Capacity(plan.Budget)}. Keep it.",
            { Plan.Cost: >= Objectives.Overloaded } =>
                $"Within {Format.Capacity(plan.Budget)}, every design that was tried overloads a link. The plan loads it least.",
            { Present.Cost: >= Objectives.Overloaded } =>
                $"The present design overloads a link. Within {Format.Capacity(plan.Budget)}, the plan does not.",
            { Gain: > 0 } =>
                $"Within {Format.Capacity(plan.Budget)}, the plan cuts {Measure} by {Format.Percent(plan.Gain)}.",
            _ =>
                $"Nothing within {Format.Capacity(plan.Budget)} and the limits given beats the present design. The best raises {Measure} by {Format.Percent(-plan.Gain)}.",
        };

    private string Explain(Change change) =>
        $"{(change.Level is null ? "The" : $"At {change.Level}, the")} {(change.Key == "admit" ? "admission" : change.Key)} goes from {change.From} to {change.To}. "
        + change.Gain switch
        {
            null => "The other changes need that.",
            >= 0 and var gain => $"That cuts {Measure} by {Format.Percent(gain)}.",
            { } loss => $"That raises {Measure} by {Format.Percent(-loss)}.",
        };
}
