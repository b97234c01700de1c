using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>CSV, TSV and their kin. All before the header, if there is one, is a title.</summary>
internal sealed class DelimitedTable(Layout layout, byte delimiter, int width, byte[]? header, TraceContext context)
    : LineParser
{
    private readonly Cells _cells = new();
    private RowReader _rows = new(layout, context);
    private (byte[]? Line, int Width) _header = (header, width);
    private bool _started = header is null;

    public override Traits Traits => layout.Traits;

    /// <summary>A header may be written as a comment.</summary>
    public static ReadOnlySpan<byte> Uncomment(ReadOnlySpan<byte> line) => line.TrimStart((byte)'#');

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var isHeader = line.SequenceEqual(_header.Line);
        _started |= isHeader;
        if (isHeader || !_started)
            return Skip.Header;
        if (!_cells.Split(line, delimiter))
            return Skip.OpenQuote;
        if (_cells.AreAllEmpty)
            return Skip.Blank;

        var skip = _cells.Count == _header.Width ? _rows.Read(_cells, ref entry) : Skip.Columns;
        return skip >= Skip.Malformed && header is not null && StartsAnotherTable(line) ? Skip.Header : skip;
    }

    // Exports that were joined into one file may order their columns differently.
    private bool StartsAnotherTable(ReadOnlySpan<byte> line)
    {
        var names = _cells.ToStrings();
        if (
            context.Options.Columns is not null
            || names.Count(name => FieldNames.Recognize(name) is not null) < Math.Max(2, layout.Columns.Count - 1)
            || Layout.FromNames(names, [], context) is not { HasKey: true } next
        )
            return false;
        _rows = new RowReader(next, context);
        _header = (line.ToArray(), names.Length);
        return true;
    }
}
