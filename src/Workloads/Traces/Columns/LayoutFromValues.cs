using System.Text;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>
/// Works out the layout of a table with no header, from its values. It gives up unless every column can hold only one
/// field.
/// </summary>
internal sealed class LayoutFromValues
{
    // 1973, as a Unix time.
    private const double MinEpochSeconds = 1e8;

    private readonly IReadOnlyList<string[]> _rows;
    private readonly List<int> _unassigned;
    private readonly Dictionary<Field, int> _columns = [];

    // Not the trace's own parser, because this one is also shown columns that are not times.
    private readonly TimeParser _times;

    private LayoutFromValues(IReadOnlyList<string[]> rows, string? timeFormat)
    {
        _rows = rows;
        _unassigned = [.. Enumerable.Range(0, rows[0].Length)];
        _times = new TimeParser(timeFormat);
        _times.Preview([.. rows.SelectMany(row => row)]);
    }

    public static ColumnLayout? Infer(IReadOnlyList<string[]> rows, TraceContext context)
    {
        var inference = new LayoutFromValues(rows, context.Options.TimeFormat);
        inference.AssignColumns();
        if (inference._columns.TryGetValue(Field.Time, out var time))
            context.Times.Preview([.. rows.Select(row => row[time])]);

        var isComplete = inference._unassigned.Count == 0 && inference.Has(Field.Key);
        return isComplete ? new ColumnLayout(inference._columns) : null;
    }

    private static bool IsStatus(string value) => value is "200" or "206" or "301" or "302" or "304" or "404";

    private static bool IsInteger(string value) =>
        value == "-" || LogText.TryInteger(Encoding.UTF8.GetBytes(value), out _);

    // The fields that are hardest to mistake go first, and each leaves fewer columns for the rest.
    private void AssignColumns()
    {
        Assign(Field.Method, column => Mostly(column, FieldValues.IsMethod));
        Assign(Field.Key, column => Mostly(column, FieldValues.IsUrl));
        if (Has(Field.Key))
            Assign(Field.Client, column => Mostly(column, LogText.IsIpAddress));
        if (Has(Field.Method))
            Assign(Field.Status, column => Mostly(column, IsStatus));
        Assign(Field.Time, HoldsTimes);
        Assign(Field.Key, column => !Mostly(column, IsInteger));
        if (!Has(Field.Key) && _unassigned is [var id, var size] && AreIdAndSize(id, size))
            Assign(Field.Key, column => column == id);
        if (!Has(Field.Key))
            return;

        Assign(Field.Size, column => Mostly(column, IsInteger));
        if (Has(Field.Method))
            Assign(Field.Client, column => !Mostly(column, IsInteger));
    }

    /// <summary>Gives the field a column, if it has none and exactly one of those that are left fits.</summary>
    private void Assign(Field field, Predicate<int> fits)
    {
        if (Has(field) || _unassigned.FindAll(fits) is not [var column])
            return;
        _columns[field] = column;
        _unassigned.Remove(column);
    }

    private bool Has(Field field) => _columns.ContainsKey(field);

    private bool Mostly(int column, Func<string, bool> fits) =>
        _rows.Count(row => fits(row[column])) >= 0.8 * _rows.Count;

    private double? TimeOf(string value) =>
        _times.TryParse(Encoding.UTF8.GetBytes(value), out var seconds) ? seconds : null;

    private bool HoldsTimes(int column)
    {
        if (!Mostly(column, value => TimeOf(value) is not null))
            return false;

        var stepsBackward = 0;
        for (var row = 1; row < _rows.Count; row++)
        {
            if (TimeOf(_rows[row][column]) < TimeOf(_rows[row - 1][column]))
                stepsBackward++;
        }

        if (stepsBackward > _rows.Count / 10)
            return false;

        // Small integers that rise could be ids, so they count as times only in the first column.
        return column == 0 || Mostly(column, value => !IsInteger(value) || TimeOf(value) > MinEpochSeconds);
    }

    // Two columns of numbers are id and size if the first determines the second at least as well as the reverse.
    private bool AreIdAndSize(int id, int size) =>
        CountChanges(id, size) <= Math.Max(CountChanges(size, id), _rows.Count / 100);

    /// <summary>The rows whose value differs from that of the first row with the same key.</summary>
    private int CountChanges(int keyColumn, int valueColumn)
    {
        var groups = _rows.GroupBy(row => row[keyColumn], row => row[valueColumn]);
        return groups.Sum(values => values.Count(value => value != values.First()));
    }
}
