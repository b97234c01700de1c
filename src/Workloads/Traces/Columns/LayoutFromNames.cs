using System.Text;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>
/// Works out a table's layout from the user's <c>--columns</c>, and then from the columns' names. A sample of rows
/// settles what the names leave in doubt.
/// </summary>
internal sealed partial class LayoutFromNames
{
    // Few sites share one log, and many clients do.
    private const int MaxSites = 8;
    private const int MaxNamesInMessage = 60;

    private readonly IReadOnlyList<string> _names;
    private readonly IReadOnlyList<string[]> _rows;
    private readonly IReadOnlyDictionary<Field, string> _given;
    private readonly Dictionary<Field, int> _columns = [];

    // The columns whose values do not fit their names.
    private readonly Dictionary<Field, int> _misfits = [];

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
        inference.DropMachineName();
        inference.DropRepeatedDate();
        inference.SuitResearchTrace();
        inference.AddContentLength();
        inference.WarnOfMisfits(context);
        inference.WarnOfOtherHost(context);
        inference.WarnOfUnreadOperations(context);
        inference.PreviewTimes(Field.Date, context.Times);
        inference.PreviewTimes(Field.Time, context.Times);
        return new ColumnLayout(inference._columns)
        {
            Names = names,
            Headers = [.. HeaderColumn.Find(context.Headers, names)],
            OtherHost = inference.OtherHost(),
        };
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

        // A log format's $host has this name.
        if (index < 0 && FieldNames.Normalize(wanted) == "host")
            index = list.IndexOf("request_host");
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
        // A shipper's @timestamp may be when it read the line.
        var candidates = Candidates()
            .OrderBy(candidate => candidate.IsEmpty)
            .ThenBy(candidate => candidate.Rank)
            .ThenBy(candidate => _names[candidate.Column].StartsWith('@'));
        foreach (var (column, field, _, _) in candidates)
        {
            var isFieldSettled = _given.ContainsKey(field) || _columns.ContainsKey(field);
            if (isFieldSettled || _columns.ContainsValue(column))
                continue;
            if (_names.Count(name => name.Equals(_names[column], StringComparison.OrdinalIgnoreCase)) > 1)
            {
                throw new BadInputException(
                    $"two columns are named '{_names[column]}'. "
                        + $"Say which by its number, as in --columns {field.OptionName()}={column + 1}"
                );
            }

            _columns[field] = column;
        }
    }

    /// <summary>The columns whose names suggest a field, with the field that their values fit.</summary>
    private IEnumerable<(int Column, Field Field, int Rank, bool IsEmpty)> Candidates()
    {
        foreach (var (column, name) in _names.Index())
        {
            if (FieldNames.Recognize(name) is not { } known)
                continue;

            var values = ValuesOf(column).ToList();
            if (FieldValues.RoleOf(known.Field, FieldValues.OwnName(name), values) is not { } field)
            {
                _misfits.TryAdd(known.Field, column);
                continue;
            }

            // An empty client or site would send every request to one edge.
            var isEmpty = values.Count == 0 && _rows.Count > 0;
            if (!isEmpty || field is not (Field.Client or Field.Edge))
                yield return (column, field, known.Rank, isEmpty);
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
        var hasClient = _columns.TryGetValue(Field.Client, out var client) && NormalizedName(client) != "user";
        if (hasClient || _given.ContainsKey(Field.Client) || BareHost() is not { } host)
            return;

        var hosts = ValuesOf(host).Distinct().ToList();
        var hasCommonLogNames = HasName("logname") || HasName("ident") || HasName("identity");
        var areMostlyAddresses = hosts.Count > 1 && hosts.Count(LogText.IsIpAddress) > hosts.Count / 2;
        if (hasCommonLogNames || areMostlyAddresses)
        {
            _columns.Remove(Field.Host);
            _columns[Field.Client] = host;
        }
        else if (hosts.Count > MaxSites && !_columns.ContainsKey(Field.Client))
        {
            throw new BadInputException(
                "the column 'host' could be the site or the client. "
                    + "Say which with --columns host=host or --columns client=host"
            );
        }
    }

    // Logstash and Vector add the machine that they run on as "host". Taken for the site, it would split every object.
    private void DropMachineName()
    {
        if (BareHost() is not { } host)
            return;

        var isFromShipper = HasName("sourcetype") || (HasName("verb") && HasName("clientip"));
        var hosts = ValuesOf(host).ToList();
        var areHosts = hosts.Count == 0 || hosts.Exists(value => IsHostOrAddress(Encoding.UTF8.GetBytes(value)));
        if (isFromShipper || !areHosts)
            _columns.Remove(Field.Host);

        static bool IsHostOrAddress(byte[] value) => HostNames.IsHost(value) || HostNames.IsAddress(value);
    }

    // Athena's tables have the day as a partition, beside a whole timestamp.
    private void DropRepeatedDate()
    {
        if (_given.ContainsKey(Field.Date) || !_columns.TryGetValue(Field.Time, out var time))
            return;
        if (ValuesOf(time).FirstOrDefault() is { Length: >= 9 } first && first.IndexOf(':') is not (1 or 2))
            _columns.Remove(Field.Date);
    }

    // With no status, a row stands for its whole object. And a key-value trace logs a TTL only for writes.
    private void SuitResearchTrace()
    {
        var hasStatus = _columns.ContainsKey(Field.Status);
        var wantsObjectSize = !_given.ContainsKey(Field.Size) && !(hasStatus && _columns.ContainsKey(Field.Size));
        if (wantsObjectSize && _columns.Remove(Field.ObjectSize, out var objectSize))
            _columns[Field.Size] = objectSize;

        var hasIds = _columns.TryGetValue(Field.Key, out var key) && !ValuesOf(key).Any(FieldValues.IsUrl);
        if (hasStatus || !hasIds)
            return;
        foreach (var field in _columns.Keys.Where(field => field.IsOfCaching() && !_given.ContainsKey(field)).ToList())
            _columns.Remove(field);
    }

    // These names are among those of the size, which they give where a log has no count of the bytes sent.
    private void AddContentLength()
    {
        if (_given.ContainsKey(Field.Size) || _given.ContainsKey(Field.ContentLength))
            return;
        if ((UnusedColumn("sccontentlen") ?? UnusedColumn("senthttpcontentlength")) is { } column)
            _columns[Field.ContentLength] = column;
    }

    private int? OtherHost() =>
        _columns.ContainsKey(Field.Host) && !_given.ContainsKey(Field.Host) ? UnusedColumn("cshost") : null;

    private int? UnusedColumn(string ownName)
    {
        var column = _names.ToList().FindIndex(name => FieldValues.OwnName(name) == ownName);
        return column < 0 || _columns.ContainsValue(column) ? null : column;
    }

    /// <summary>The host's column, if only the name "host" suggests it.</summary>
    private int? BareHost()
    {
        var isInferred = _columns.TryGetValue(Field.Host, out var host) && !_given.ContainsKey(Field.Host);
        return isInferred && NormalizedName(host) == "host" ? host : null;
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

    private bool HasName(string normalized) => _names.Any(name => FieldNames.Normalize(name) == normalized);

    /// <summary>The column's values in the sample, without the absent ones.</summary>
    private IEnumerable<string> ValuesOf(int column) =>
        _rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(value => value is not ("" or "-"));
}
