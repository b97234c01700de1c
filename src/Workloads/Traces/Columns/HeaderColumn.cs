namespace HierCache.Workloads.Traces.Columns;

/// <summary>A column that holds a request header which the routes go by.</summary>
/// <param name="Index">Its place among <see cref="TraceContext.Headers"/>.</param>
/// <param name="Column">From 0.</param>
/// <param name="IsEscaped">W3C logs write a space as <c>+</c> or <c>%20</c>.</param>
internal sealed record HeaderColumn(int Index, int Column, bool IsEscaped)
{
    // As in http_user_agent, cs(User-Agent), request.headers.User-Agent and ClientRequestUserAgent.
    private static readonly string[] Prefixes =
    [
        "",
        "http",
        "cs",
        "req",
        "request",
        "clientrequest",
        "httprequest",
        "headers",
        "requestheaders",
        "httprequestheaders",
    ];

    /// <summary>The names of a header's column. Both it and they are normalized.</summary>
    public static string[] NamesOf(string header) => Array.ConvertAll(Prefixes, prefix => prefix + header);

    public static IEnumerable<HeaderColumn> Find(IReadOnlyList<string> headers, IReadOnlyList<string> columnNames)
    {
        var normalized = columnNames.Select(FieldNames.Normalize).ToList();
        foreach (var (index, header) in headers.Index())
        {
            var names = NamesOf(FieldNames.Normalize(header));
            var column = normalized.FindIndex(names.Contains);
            if (column >= 0)
                yield return new HeaderColumn(index, column, IsEscaped: columnNames[column].EndsWith(')'));
        }
    }

    public string? ValueIn(Cells cells)
    {
        var value = LoggedRequest.HeaderValue(cells[Column]);
        return IsEscaped && value is not null ? Uri.UnescapeDataString(value.Replace('+', ' ')) : value;
    }
}
