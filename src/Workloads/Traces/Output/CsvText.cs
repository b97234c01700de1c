namespace HierCache.Workloads.Traces.Output;

internal static class CsvText
{
    /// <summary>
    /// Quotes by RFC 4180, and puts an apostrophe before text that a spreadsheet would run as a formula.
    /// </summary>
    public static string Cell(string text)
    {
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..])
            text = "'" + text;

        var needsQuotes = text.Any(",\";\t\r\n".Contains);
        return needsQuotes ? '"' + text.Replace("\"", "\"\"") + '"' : text;
    }
}
