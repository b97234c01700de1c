using HierCache.Caching;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>
/// Works out a table's layout from the user's <c>--columns</c>, and then from the columns' names. A sample of rows
/// settles what the names leave in doubt.
/// </summary>
internal sealed class LayoutFromNames
{
    // Few sites share one log, and many clients do.
    private const int MaxSites = 8;
    private const int MaxNamesInMessage = 60;

    private readonly IReadOnlyList<string> _names;
    private readonly IReadOnlyList<string[]> _rows;
    private readonly IReadOnlyDictionary<Field, string> _given;
    private readonly Dictionary<Field, int> _columns = [];

    private LayoutFromNames(IReadOnlyList<string> names, IReadOnlyList<string[]> rows, TraceOptions options)
    {
        _names = names;
        _rows = rows;
        _given = options.Columns ?? new Dictionary<Field, string>();
    }

    public static ColumnLayout Infer(IReadOnlyList<string> names, IReadOnlyList<string[]> rows, TraceContext context)
    {
        var inference = new LayoutFromNames(names, rows, context.Options);
        inference.AssignGivenColumns();
        inference.AssignKnownNames();
        inference.ChooseKeyOrRequestLine();
        inference.ChooseHostOrClient();
        inference.PreviewTimes(Field.Date, context.Times);
        inference.PreviewTimes(Field.Time, context.Times);
        return new ColumnLayout(inference._columns) { Headers = [.. HeaderColumn.Find(context.Headers, names)] };
    }

    /// <summary>The same for a file's sample, whose first rows are added to any error.</summary>
    public static ColumnLayout Infer(IReadOnlyList<string> names, IReadOnlyList<string[]> rows, FormatSample sample)
    {
        try
        {
            return Infer(names, rows, sample.Context);
        }
        catch (BadInputException error)
        {
            throw sample.Error(error.Message);
        }
    }

    /// <summary>Finds the column that the user means: by exact name, by normalized name, or by number from 1.</summary>
    public static int? FindColumn(string wanted, IReadOnlyList<string> names)
    {
        var list = names.ToList();
        var index = list.IndexOf(wanted);
        if (index < 0)
            index = list.FindIndex(name => name != "" && FieldNames.Normalize(name) == FieldNames.Normalize(wanted));
        if (index >= 0)
            return index;

        var isColumnNumber = int.TryParse(wanted, out var number) && number >= 1 && number <= names.Count;
        return isColumnNumber ? number - 1 : null;
    }

    private void AssignGivenColumns()
    {
        foreach (var (field, wanted) in _given)
        {
            if (wanted != TraceOptions.NoColumn)
                _columns[field] = FindColumn(wanted, _names) ?? throw NoSuchColumn(wanted);
        }
    }

    private BadInputException NoSuchColumn(string wanted)
    {
        var labels = _names.Select((name, index) => name == "" ? (index + 1).ToString() : name);
        var listed = string.Join(", ", labels.Take(MaxNamesInMessage));
        return new BadInputException($"--columns: there is no column '{wanted}'. The columns are: {listed}");
    }

    private void AssignKnownNames()
    {
        var candidates = new List<(int Column, Field Field, int Rank)>();
        foreach (var (column, name) in _names.Index())
        {
            if (FieldNames.Recognize(name) is { } known)
                candidates.Add((column, known.Field, known.Rank));
        }

        foreach (var (column, field, _) in candidates.OrderBy(candidate => candidate.Rank))
        {
            var isFieldSettled = _given.ContainsKey(field) || _columns.ContainsKey(field);
            if (isFieldSettled || _columns.ContainsValue(column))
                continue;

            // A "status" of HIT or MISS is not HTTP's.
            if (field == Field.Status && HoldsOnlyWords(column))
                continue;
            if (_names.Count(name => FieldNames.Normalize(name) == NormalizedName(column)) > 1)
                throw new BadInputException($"two columns are named '{_names[column]}'. {ColumnLayout.Advice}");
            _columns[field] = column;
        }
    }

    // A request line is preferred, because it has the query, which a column such as nginx's uri lacks.
    private void ChooseKeyOrRequestLine()
    {
        if (!_columns.TryGetValue(Field.Request, out var request) || !_columns.TryGetValue(Field.Key, out var key))
            return;

        var keySaysAsMuch = NormalizedName(key) == "requesturi" && _columns.ContainsKey(Field.Method);
        var holdsRequestLines = ValuesOf(request).Any(value => value.Contains(' '));
        var useKey = _given.ContainsKey(Field.Key) || keySaysAsMuch || !holdsRequestLines;
        _columns.Remove(useKey ? Field.Request : Field.Key);
    }

    // Tables made from a Common log call the client "host". Taken for the site, it would split every object by client.
    private void ChooseHostOrClient()
    {
        if (_columns.ContainsKey(Field.Client) || _given.ContainsKey(Field.Host))
            return;
        if (!_columns.TryGetValue(Field.Host, out var host) || NormalizedName(host) != "host")
            return;

        var hosts = ValuesOf(host).Distinct().ToList();
        var hasCommonLogNames = _names.Any(name => FieldNames.Normalize(name) is "logname" or "ident");
        var areMostlyAddresses = hosts.Count > 1 && hosts.Count(LogText.IsIpAddress) > hosts.Count / 2;
        if (hasCommonLogNames || areMostlyAddresses)
        {
            _columns.Remove(Field.Host);
            _columns[Field.Client] = host;
        }
        else if (hosts.Count > MaxSites)
        {
            throw new BadInputException(
                "the column 'host' could be the site or the client. "
                    + "Say which with --columns host=host or --columns client=host"
            );
        }
    }

    private void PreviewTimes(Field field, TimeParser parser)
    {
        if (!_columns.TryGetValue(field, out var column))
            return;

        var times = ValuesOf(column).ToList();
        parser.Preview(times);
        if (parser.CouldBeDays(times))
        {
            throw new BadInputException(
                $"the time {times[0]} could be seconds or a spreadsheet's days. "
                    + "Say which with --time-format seconds or --time-format days"
            );
        }
    }

    private string NormalizedName(int column) => FieldNames.Normalize(_names[column]);

    private bool HoldsOnlyWords(int column) =>
        ValuesOf(column).Any() && !ValuesOf(column).Any(value => char.IsAsciiDigit(value[0]));

    /// <summary>The column's values in the sample, without the absent ones.</summary>
    private IEnumerable<string> ValuesOf(int column) =>
        _rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(value => value is not ("" or "-"));
}
