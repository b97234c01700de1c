namespace HierCache.Client.Output;

/// <summary>
/// Builds a table with one row for each item, a column at a time. Text columns must come before number columns.
/// A column whose cells are all null is left out.
/// </summary>
internal sealed class TableBuilder<T>(IEnumerable<T> items)
{
    private readonly List<T> _items = [.. items];
    private readonly List<Column> _columns = [];

    public void AddText(string header, Func<T, string?> cellOf) => Add(header, cellOf, isText: true);

    public void AddNumber(string header, Func<T, string?> cellOf) => Add(header, cellOf, isText: false);

    public Table Build()
    {
        var rows = new List<IReadOnlyList<string>>();
        for (var row = 0; row < _items.Count; row++)
            rows.Add(_columns.ConvertAll(column => column.Cells[row] ?? ""));

        var header = _columns.ConvertAll(column => column.Header);
        var textColumns = _columns.Count(column => column.IsText);
        return new Table(header, rows, textColumns);
    }

    private void Add(string header, Func<T, string?> cellOf, bool isText)
    {
        var cells = _items.Select(cellOf).ToList();
        if (cells.Exists(cell => cell is not null))
            _columns.Add(new Column(header, cells, isText));
    }

    private sealed record Column(string Header, List<string?> Cells, bool IsText);
}
