namespace HierCache.Workloads.Traces.Columns;

// The doubts that are left once a layout has been chosen.
internal sealed partial class LayoutFromNames
{
    // Without one of these fields the counts change, so the user must know.
    private void WarnOfMisfits(TraceContext context)
    {
        foreach (var (field, column) in _misfits)
        {
            var isInRequestLine = field == Field.Method && _columns.ContainsKey(Field.Request);
            var isSettled = _columns.ContainsKey(field) || _given.ContainsKey(field) || isInRequestLine;
            if (isSettled || field is not (Field.Size or Field.Time or Field.Method or Field.Status))
                continue;

            var name = field.OptionName();
            context.Warn(
                $"the column '{_names[column]}' was left out, because its values do not look like a {name}. "
                    + $"If another column has that, name it with --columns {name}=NAME"
            );
        }
    }

    // A "host" may be the machine that logged the line, or the backend that answered it.
    private void WarnOfOtherHost(TraceContext context)
    {
        if (_given.ContainsKey(Field.Host) || !_columns.TryGetValue(Field.Host, out var host))
            return;
        if (FieldNames.Recognize(_names[host]) != FieldNames.Recognize("host"))
            return;

        var others = Candidates().Where(other => other is { Field: Field.Host, IsEmpty: false });
        foreach (var other in others.Where(other => !ValuesOf(other.Column).SequenceEqual(ValuesOf(host))))
        {
            context.Warn(
                $"the column '{_names[host]}' was taken for the site, but '{_names[other.Column]}' has other names. "
                    + $"If those are the sites, give --columns host={_names[other.Column]}"
            );
        }
    }

    // Cloud stores log their API's operations, such as GetBlobProperties, in place of methods.
    private void WarnOfUnreadOperations(TraceContext context)
    {
        var hasMethod = _columns.ContainsKey(Field.Method) || _columns.ContainsKey(Field.Request);
        if (hasMethod || _given.ContainsKey(Field.Method) || UnusedColumn("operationname") is not { } column)
            return;
        if (ValuesOf(column).Distinct().Take(2).ToList() is [var one, var another])
        {
            context.Warn(
                $"no column has the method, so every line counts as a GET, though '{_names[column]}' has {one} and "
                    + $"{another}. Leave the lines that are no downloads out of the file"
            );
        }
    }
}
