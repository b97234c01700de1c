using HierCache.Analysis.Charting;
using HierCache.Simulation.Results;

namespace HierCache.Client.Output;

/// <summary>A command's answer, in each form that it can take.</summary>
internal interface IView
{
    IEnumerable<string> Warnings { get; }

    string ToJson();

    /// <summary>The first row is the header. Numbers stay numbers, so that they can be told from users' text.</summary>
    IEnumerable<object?[]> ToCsv();

    IEnumerable<Block> ToBlocks();

    /// <summary>What a report adds to the blocks: charts, and the input that made them.</summary>
    IEnumerable<Block> ToReportBlocks();
}

/// <summary>A piece of an answer for people to read. Its text is plain: whoever shows it does the escaping.</summary>
internal abstract record Block;

/// <summary>The answer in a sentence.</summary>
internal sealed record Headline(string Text) : Block;

internal sealed record Heading(string Text) : Block;

internal sealed record Paragraph(string Text) : Block;

/// <summary>Text whose lines and spaces matter.</summary>
internal sealed record Listing(string Text) : Block;

internal sealed record Figure(Chart Chart) : Block;

/// <summary>A bar chart of shares from 0 to 1, with one bar for each measure in each row.</summary>
internal sealed record Shares(string Title, string[] Measures, IReadOnlyList<(string Name, double[] Values)> Rows)
    : Block;

internal sealed record Tree(IReadOnlyList<CacheResult> Caches) : Block;

/// <summary>The first <c>TextColumns</c> columns are words; the rest are figures.</summary>
internal sealed record Table(
    IReadOnlyList<string> Header,
    IReadOnlyList<IReadOnlyList<string>> Rows,
    int TextColumns = 1
) : Block
{
    /// <summary>A column whose cells are all null is left out.</summary>
    public static Table Of<T>(
        IEnumerable<T> rows,
        int textColumns,
        params (string Header, Func<T, string?> Cell)[] columns
    )
    {
        var cells = rows.Select(row => Array.ConvertAll(columns, column => column.Cell(row))).ToList();
        var kept = Enumerable
            .Range(0, columns.Length)
            .Where(column => cells.Exists(row => row[column] is not null))
            .ToList();
        return new Table(
            [.. kept.Select(column => columns[column].Header)],
            [.. cells.Select(row => kept.ConvertAll(column => row[column] ?? ""))],
            kept.Count(column => column < textColumns)
        );
    }
}
