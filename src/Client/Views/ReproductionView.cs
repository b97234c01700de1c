using System.Text.Json;
using HierCache.Analysis;
using HierCache.Analysis.Papers;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

internal sealed class ReproductionView(IReadOnlyList<Reproduction> papers) : IView
{
    public IEnumerable<string> Warnings => [];

    public string ToJson() => JsonSerializer.Serialize(papers, AnalysisJson.Default.IReadOnlyListReproduction);

    public IEnumerable<object?[]> ToCsv() =>
        [
            ["paper", "where", "what", "printed", "ours", "verdict"],
            .. papers.SelectMany(paper =>
                paper.Claims.Select(claim =>
                    (object?[])[paper.Paper, claim.Where, claim.What, claim.Printed, claim.Ours, claim.Verdict]
                )
            ),
        ];

    public IEnumerable<Block> ToBlocks() =>
        [
            .. papers.SelectMany(paper =>
                (Block[])
                    [
                        new Headline(
                            $"{paper.Citation}: {paper.Claims.Count(claim => claim.Verdict == Claim.Holds)} of {paper.Claims.Count} claims hold."
                        ),
                        new Paragraph(paper.Scale),
                        Table.Of(
                            paper.Claims,
                            textColumns: 5,
                            ("Where", claim => claim.Where),
                            ("What", claim => claim.What),
                            ("Printed", claim => claim.Printed),
                            ("Ours", claim => claim.Ours),
                            ("Verdict", claim => claim.Verdict)
                        ),
                        .. paper.Notes.Select(note => new Paragraph(note)),
                        new Paragraph(
                            $"To copy its scenarios: {string.Join("; ", paper.Scenarios.Select(name => $"hiercache scenario {name}"))}"
                        ),
                    ]
            ),
            new Paragraph("A number holds if ours is within 5% of it, or within 15% where the paper says \"about\"."),
        ];

    public IEnumerable<Block> ToReportBlocks() =>
        papers.SelectMany(paper =>
            (Block[])
                [
                    new Heading($"Figures: {paper.Citation}"),
                    .. paper.Figures.Select(chart => new Figure(chart)),
                    .. paper.Scenarios.SelectMany(name =>
                        (Block[])
                            [new Heading($"Scenario {name}, with seed 1"), new Listing(ScenarioText.BuiltInText(name))]
                    ),
                ]
        );
}
