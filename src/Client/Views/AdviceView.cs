using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Advising;
using HierCache.Analysis.Planning;
using HierCache.Client.Output;

namespace HierCache.Client.Views;

/// <summary>The result of <c>advise</c>. <c>savedAs</c> is the file that the user asked for, if any.</summary>
internal sealed class AdviceView(Advice advice, string? savedAs) : IView
{
    private readonly AdviceCurves _curves = new(advice);

    public IEnumerable<string> Warnings => [];

    private string CostName => MeasureSentences.NameOf(advice.Objective, advice.HasLinks);

    public string ToJson() => JsonSerializer.Serialize(advice, AnalysisJson.Default.Advice);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return ["design", "memory", "disk", "hitRatio", "byteHitRatio"];
        foreach (var (name, design) in Designs())
            yield return [name, design.Memory, design.Disk, design.HitRatio, design.ByteHitRatio];
        foreach (var point in advice.Curve.Concat(advice.DiskCurve))
            yield return ["curve", point.Memory, point.Disk, point.HitRatio, null];
    }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(Verdict());
        if (advice.Problem is { } problem)
            yield return new Paragraph(problem);
        foreach (var caveat in advice.Regressions.Select(Describe).Concat(advice.Notes))
            yield return new Paragraph(caveat);
        if (advice.Present is null)
            yield break;

        yield return DesignTable();
        foreach (var change in advice.Changes)
            yield return new Paragraph(ChangeSentences.Of(change, CostName));
        if (advice.Changes.Count > 1)
            yield return new Paragraph("Each change's gain is with the others in place, so the gains do not add up.");
        foreach (var block in _curves.ToTables())
            yield return block;

        yield return new Paragraph(DescribeMethod());
        if (advice is { Scenario: not null, KeepsPresent: false })
            yield return new Paragraph(HowToApply());
    }

    public IEnumerable<Block> ToReportBlocks() =>
        advice.Scenario is { } scenario
            ? [.. _curves.ToCharts(), new Heading("The best design"), new Listing(scenario)]
            : _curves.ToCharts();

    private string Describe(Regression regression)
    {
        var measure = regression.Measure;
        var remedy = measure == Regression.DiskWrites ? WriteBound.Option : $"--objective {measure}";
        return $"{MeasureSentences.Worse(regression, advice.HasLinks)} If that matters more, use {remedy}.";
    }

    private string Verdict()
    {
        if (advice is not { Best: { } best, Present: { } present, Gain: { } gain })
            return "There is no advice.";
        if (advice.KeepsPresent)
            return "Nothing that was tried beats the present design. Keep it.";

        var effect = gain >= 0 ? "cuts" : "raises";
        var opening = gain >= 0 ? "Another design" : "The best design within these limits";
        return $"{opening} {effect} {CostName} by {Format.Percent(Math.Abs(gain))}. "
            + $"The hit ratio goes from {Format.Percent(present.HitRatio)} to {Format.Percent(best.HitRatio)}.";
    }

    private IEnumerable<(string Name, AdvisedDesign Design)> Designs()
    {
        if (advice is not { Present: { } present, MeasuredHitRatio: { } hits, MeasuredByteHitRatio: { } byteHits })
            yield break;

        yield return ("measured", present with { HitRatio = hits, ByteHitRatio = byteHits });
        yield return ("present", present);
        if (advice.Best is { } best)
            yield return ("best", best);
    }

    private Table DesignTable()
    {
        var table = new TableBuilder<(string Name, AdvisedDesign Design)>(Designs());
        table.AddText("Design", row => row.Name == "measured" ? "present, measured" : $"{row.Name}, simulated");
        table.AddNumber("Memory", row => _curves.SizeText(row.Design.Memory));
        table.AddNumber("Disk", row => _curves.SizeText(row.Design.Disk));
        table.AddNumber("Hits", row => Format.Percent(row.Design.HitRatio));
        table.AddNumber("Byte hits", row => Format.Percent(row.Design.ByteHitRatio));
        return table.Build();
    }

    private string DescribeMethod()
    {
        var requests =
            advice.SampleRate == 1
                ? $"all {advice.Requests:N0} requests"
                : $"the {advice.SampledRequests:N0} requests for {advice.SampleRate:0.###%} of the objects, "
                    + $"out of {advice.Requests:N0},";
        return $"The sample has {requests} in {Format.Seconds(advice.Seconds)}. The figures are from its last third.";
    }

    private string HowToApply()
    {
        if (savedAs is null)
            return "To save the best design as a scenario, add --output FILE.";

        var saved = $"The best design is in {savedAs}.";
        if (advice.ScenarioFile is null || advice.NeedsRestart)
            return $"{saved} To apply it, restart each silo with 'hiercache serve {savedAs}' and its other options.";

        if (Path.GetFullPath(savedAs) == advice.ScenarioFile)
            return $"{saved} The silos that serve that file apply it by themselves within seconds.";
        return $"{saved} To apply it, copy it to {advice.ScenarioFile} on each silo, which then reloads by itself.";
    }
}
