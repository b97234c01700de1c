using HierCache.Analysis.Charting;
using HierCache.Simulation.Results;

namespace HierCache.Client.Output;

/// <summary>A part of a result for people to read. Its text is plain: whatever renders it does the escaping.</summary>
internal abstract record Block;

/// <summary>The result in one sentence.</summary>
internal sealed record Headline(string Text) : Block;

internal sealed record Heading(string Text) : Block;

internal sealed record Paragraph(string Text) : Block;

/// <summary>Preformatted text, whose lines and spaces matter.</summary>
internal sealed record Listing(string Text) : Block;

internal sealed record Figure(Chart Chart) : Block;

/// <summary>Shares from 0 to 1. Each group has one bar for each measure.</summary>
internal sealed record BarChart(string Title, string[] Measures, IReadOnlyList<BarGroup> Groups) : Block;

internal sealed record BarGroup(string Name, double[] Values);

internal sealed record TreeDiagram(IReadOnlyList<CacheResult> Caches) : Block;

/// <summary>The first <c>TextColumns</c> columns are aligned left. The rest hold numbers, aligned right.</summary>
internal sealed record Table(
    IReadOnlyList<string> Header,
    IReadOnlyList<IReadOnlyList<string>> Rows,
    int TextColumns = 1
) : Block;
