using HierCache.Silo.Commands;
using Spectre.Console;

namespace HierCache.Client.Output;

/// <summary>Shows blocks on standard output. Text is never interpreted as Spectre's markup.</summary>
internal static class TextOutput
{
    private const int UnlimitedWidth = 10_000;

    private static readonly Style Bold = new(decoration: Decoration.Bold);

    public static void Write(IEnumerable<Block> blocks)
    {
        var console = OpenConsole();
        Block? previous = null;
        foreach (var block in blocks)
        {
            if (NeedsBlankLine(previous, block))
                console.WriteLine();
            WriteBlock(console, block);
            previous = block;
        }
    }

    private static IAnsiConsole OpenConsole()
    {
        var settings = new AnsiConsoleSettings
        {
            Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        };
        var console = AnsiConsole.Create(settings);

        // A pipe has no width, and wrapped lines would only trouble grep.
        if (Console.IsOutputRedirected || console.Profile.Width <= 0)
            console.Profile.Width = UnlimitedWidth;
        return console;
    }

    private static bool NeedsBlankLine(Block? previous, Block next) =>
        previous switch
        {
            null or Heading => false,
            Paragraph or Headline => next is not Paragraph,
            _ => true,
        };

    private static void WriteBlock(IAnsiConsole console, Block block)
    {
        switch (block)
        {
            case Headline(var text):
                WriteLine(console, text, Bold);
                break;
            case Heading(var text):
                WriteLine(console, text, Bold);
                break;
            case Paragraph(var text):
                WriteLine(console, text);
                break;
            case Table table:
                WriteTable(console, table);
                break;
        }
    }

    private static void WriteLine(IAnsiConsole console, string text, Style? style = null) =>
        console.Write(new Text(Terminal.Printable(text) + "\n", style));

    private static void WriteTable(IAnsiConsole console, Table table)
    {
        var grid = new Spectre.Console.Table().Border(TableBorder.Rounded);
        foreach (var (column, header) in table.Header.Index())
        {
            var title = new Text(Terminal.Printable(header), Bold);
            var alignment = column < table.TextColumns ? Justify.Left : Justify.Right;
            grid.AddColumn(new TableColumn(title) { Alignment = alignment });
        }

        foreach (var row in table.Rows)
            grid.AddRow(row.Select(cell => new Text(Terminal.Printable(cell))));
        console.Write(grid);
    }
}
