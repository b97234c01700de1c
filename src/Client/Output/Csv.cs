using System.Text;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Output;

internal static class Csv
{
    public static void Write(TextWriter writer, IEnumerable<object?[]> rows)
    {
        var csv = new StringBuilder();
        foreach (var row in rows)
            csv.AppendJoin(',', row.Select(FormatCell)).Append('\n');
        writer.Write(csv.ToString());
    }

    private static string? FormatCell(object? cell) =>
        cell is string text ? CsvText.Cell(Terminal.Printable(text)) : cell?.ToString();
}
