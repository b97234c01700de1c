using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Papers;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>The result of <c>reproduce</c>.</summary>
internal sealed class ReproductionView(IReadOnlyList<Reproduction> papers) : IView
{
    private const string Tolerance =
        "A number holds if ours is within 5% of it, or within 15% where the paper says \"about\".";

    public IEnumerable<string> Warnings => [];

    public string ToJson() => JsonSerializer.Serialize(papers, AnalysisJson.Default.IReadOnlyListReproduction);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return ["paper", "where", "what", "printed", "ours", "verdict"];
        foreach (var paper in papers)
        {
            foreach (var claim in paper.Claims)
                yield return [paper.Paper, claim.Where, claim.What, claim.Printed, claim.Ours, claim.Verdict];
        }
    }

    public IEnumerable<Block> ToBlocks() => [.. papers.SelectMany(BlocksOf), new Paragraph(Tolerance)];

    public IEnumerable<Block> ToReportBlocks() => papers.SelectMany(ReportBlocksOf);

    private static IEnumerable<Block> BlocksOf(Reproduction paper)
    {
        var holding = paper.Claims.Count(claim => claim.Verdict == Claim.Holds);
        yield return new Headline($"{paper.Citation}: {holding} of {paper.Claims.Count} claims hold.");
        yield return new Paragraph(paper.Scale);
        yield return ClaimTable(paper.Claims);
        foreach (var note in paper.Notes)
            yield return new Paragraph(note);

        var commands = paper.Scenarios.Select(name => $"hiercache scenario {name}");
        yield return new Paragraph("To copy its scenarios: " + string.Join("; ", commands));
    }

    private static Table ClaimTable(IReadOnlyList<Claim> claims)
    {
        var table = new TableBuilder<Claim>(claims);
        table.AddText("Where", claim => claim.Where);
        table.AddText("What", claim => claim.What);
        table.AddText("Printed", claim => claim.Printed);
        table.AddText("Ours", claim => claim.Ours);
        table.AddText("Verdict", claim => claim.Verdict);
        return table.Build();
    }

    private static IEnumerable<Block> ReportBlocksOf(Reproduction paper)
    {
        yield return new Heading($"Figures: {paper.Citation}");
        foreach (var chart in paper.Figures)
            yield return new Figure(chart);

        foreach (var name in paper.Scenarios)
        {
            yield return new Heading($"Scenario {name}, with seed 1");
            yield return new Listing(ScenarioText.BuiltInText(name));
        }
    }
}
