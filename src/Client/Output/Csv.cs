using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Output;

internal static class Csv
{
    public static void Write(TextWriter writer, IEnumerable<object?[]> rows) =>
        writer.Write(
            string.Concat(
                rows.Select(row =>
                    string.Join(
                        ',',
                        row.Select(cell => cell is string text ? CsvText.Cell(Terminal.Printable(text)) : cell)
                    ) + "\n"
                )
            )
        );
}
