using System.Net;
using System.Text;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Which column holds which field.</summary>
/// <param name="Columns">Indexes from 0.</param>
/// <param name="NamesEdges">Its edge column was made for replaying, so requests follow it by default.</param>
internal sealed record Layout(IReadOnlyDictionary<Field, int> Columns, bool NamesEdges = false)
{
    public const string Advice =
        "Name the columns with --columns key=...,size=...,time=..., by name or by number from 1";

    // Few sites share one log, and many clients do.
    private const int MostSites = 8;

    public bool HasKey => Has(Field.Key) || Has(Field.Request);

    public Traits Traits =>
        (Has(Field.Size) ? Traits.Sizes : 0)
        | (Has(Field.Time) || Has(Field.Date) ? Traits.Times : 0)
        | (Has(Field.Client) ? Traits.Clients : 0)
        | (Has(Field.Edge) ? Traits.Sites : 0)
        | (NamesEdges ? Traits.Edges : 0);

    /// <summary>Goes by the columns' names, and by what the user said of them. The rows are a sample, to settle doubts.</summary>
    public static Layout FromNames(IReadOnlyList<string> names, IReadOnlyList<string[]> rows, TraceContext context)
    {
        var said = context.Options.Columns ?? new Dictionary<Field, string>();
        var columns = said.Where(entry => entry.Value != "none")
            .ToDictionary(
                entry => entry.Key,
                entry =>
                    Find(entry.Value, names)
                    ?? throw new BadInputException(
                        $"--columns: there is no column '{entry.Value}'. The columns are: {string.Join(", ", names.Take(60).Select((name, index) => name == "" ? $"{index + 1}" : name))}"
                    )
            );
        IEnumerable<string> ValuesOf(int column) =>
            rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(value => value is not ("" or "-"));

        var guesses = names
            .Select((name, column) => (Column: column, Known: FieldNames.Recognize(name)))
            .Where(guess => guess.Known is not null)
            .Select(guess => (guess.Column, guess.Known!.Value.Field, guess.Known.Value.Rank))
            .OrderBy(guess => guess.Rank)
            .ToList();
        foreach (var (column, field, _) in guesses)
        {
            if (
                said.ContainsKey(field)
                || columns.ContainsKey(field)
                || columns.ContainsValue(column)
                || (
                    field == Field.Status
                    && ValuesOf(column).Any()
                    && !ValuesOf(column).Any(value => char.IsAsciiDigit(value[0]))
                )
            )
                continue;
            if (names.Count(name => FieldNames.Normalize(name) == FieldNames.Normalize(names[column])) > 1)
                throw new BadInputException($"two columns are named '{names[column]}'. {Advice}");
            columns[field] = column;
        }

        // The request line has the query, which a column such as nginx's uri lacks.
        if (columns.TryGetValue(Field.Request, out var request) && columns.TryGetValue(Field.Key, out var key))
            columns.Remove(
                said.ContainsKey(Field.Key)
                || FieldNames.Normalize(names[key]) == "requesturi" && columns.ContainsKey(Field.Method)
                || !ValuesOf(request).Any(value => value.Contains(' '))
                    ? Field.Request
                    : Field.Key
            );
        if (
            !columns.ContainsKey(Field.Client)
            && !said.ContainsKey(Field.Host)
            && columns.TryGetValue(Field.Host, out var host)
            && FieldNames.Normalize(names[host]) == "host"
            && HostIsClient(names, [.. ValuesOf(host).Distinct()])
        )
            (columns[Field.Client], _) = (host, columns.Remove(Field.Host));

        foreach (
            var times in ((Field[])[Field.Date, Field.Time])
                .Where(columns.ContainsKey)
                .Select(field => ValuesOf(columns[field]).ToList())
        )
        {
            context.Times.Preview(times);
            if (context.Times.CouldBeDays(times))
                throw new BadInputException(
                    $"the time {times[0]} could be seconds or a spreadsheet's days. Say which with --time-format seconds or --time-format days"
                );
        }

        return new Layout(
            columns,
            columns.TryGetValue(Field.Edge, out var edge)
                && (said.ContainsKey(Field.Edge) || FieldNames.Normalize(names[edge]) == "edge")
        );
    }

    public static int? Find(string column, IReadOnlyList<string> names)
    {
        foreach (
            var same in (Func<string, bool>[])
                [
                    name => name == column,
                    name => name != "" && FieldNames.Normalize(name) == FieldNames.Normalize(column),
                ]
        )
        {
            if (names.ToList().FindIndex(same.Invoke) is >= 0 and var index)
                return index;
        }

        return int.TryParse(column, out var number) && number >= 1 && number <= names.Count ? number - 1 : null;
    }

    public static bool IsAddress(string value) =>
        (value.Count('.') == 3 || value.Count(':') >= 2) && IPAddress.TryParse(value, out _);

    public static string Text(ReadOnlySpan<byte> cell) => Encoding.UTF8.GetString(cell);

    public bool Has(Field field) => Columns.ContainsKey(field);

    // Tables made from a Common log call the client "host". Taken for the site, it would split every object by client.
    private static bool HostIsClient(IReadOnlyList<string> names, List<string> hosts) =>
        names.Any(name => FieldNames.Normalize(name) is "logname" or "ident")
        || (hosts.Count > 1 && hosts.Count(IsAddress) > hosts.Count / 2)
        || (
            hosts.Count > MostSites
                ? throw new BadInputException(
                    "the column 'host' could be the site or the client. Say which with --columns host=host or --columns client=host"
                )
                : false
        );
}
