namespace HierCache.Client.Output;

internal static class Csv
{
    public static void Write(TextWriter writer, IEnumerable<object?[]> rows) =>
        writer.Write(string.Concat(rows.Select(row => string.Join(',', row.Select(Cell)) + "\n")));

    private static string Cell(object? value)
    {
        if (value is not string text)
            return value?.ToString() ?? "";

        // A spreadsheet would run text that starts like a formula.
        text = Silo.Commands.Terminal.Printable(text);
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
