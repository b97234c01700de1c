using HierCache.Silo.Commands;
using Spectre.Console;

namespace HierCache.Client.Output;

/// <summary>Shows blocks on standard output. Text goes in as text, never as Spectre's markup.</summary>
internal static class TextOutput
{
    private static readonly Style Bold = new(decoration: Decoration.Bold);

    public static void Write(IEnumerable<Block> blocks)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect,
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );

        // A pipe has no width, and folded lines would only trouble grep.
        if (Console.IsOutputRedirected || console.Profile.Width <= 0)
            console.Profile.Width = 10_000;

        Block? previous = null;
        foreach (var block in blocks)
        {
            if (previous is not (null or Heading) && !(previous is Paragraph or Headline && block is Paragraph))
                console.WriteLine();
            Write(console, block);
            previous = block;
        }
    }

    private static void Write(IAnsiConsole console, Block block)
    {
        switch (block)
        {
            case Headline(var text):
                console.Write(new Text(Terminal.Printable(text) + "\n", Bold));
                break;
            case Heading(var text):
                console.Write(new Text(Terminal.Printable(text) + "\n", Bold));
                break;
            case Paragraph(var text):
                console.Write(new Text(Terminal.Printable(text) + "\n"));
                break;
            case Table table:
                var grid = new Spectre.Console.Table().Border(TableBorder.Rounded);
                foreach (var (index, header) in table.Header.Index())
                    grid.AddColumn(
                        new TableColumn(new Text(Terminal.Printable(header, keepLines: false), Bold))
                        {
                            Alignment = index < table.TextColumns ? Justify.Left : Justify.Right,
                        }
                    );
                foreach (var row in table.Rows)
                    grid.AddRow(row.Select(cell => new Text(Terminal.Printable(cell))));
                console.Write(grid);
                break;
        }
    }
}
