namespace HierCache.Workloads.Traces.Columns;

/// <summary>The values of one row, unquoted and trimmed, in a buffer that the next row reuses.</summary>
internal sealed class Cells
{
    private byte[] _bytes = new byte[1024];
    private (int Start, int Length)[] _cells = new (int, int)[32];
    private int _used;

    public int Count { get; private set; }

    public bool AreAllEmpty => _used == 0;

    public ReadOnlySpan<byte> this[int index] => _bytes.AsSpan(_cells[index].Start, _cells[index].Length);

    /// <summary>Starts a row of so many empty cells, whose text will come from a line of this length.</summary>
    public void Reset(int cells, int lineLength)
    {
        if (_bytes.Length < lineLength)
            _bytes = new byte[2 * lineLength];
        if (_cells.Length < cells)
            _cells = new (int, int)[cells];
        Array.Clear(_cells, 0, cells);
        Count = cells;
        _used = 0;
    }

    /// <summary>Where the next value's text is written, before <see cref="Commit"/>.</summary>
    public Span<byte> Free => _bytes.AsSpan(_used);

    public void Commit(int cell, int length)
    {
        var (offset, trimmed) = System.Text.Ascii.Trim(Free[..length]).GetOffsetAndLength(length);
        _cells[cell] = (_used + offset, trimmed);
        _used += trimmed == 0 ? 0 : length;
    }

    /// <summary>Splits by RFC 4180; a space as the delimiter means any run of blanks. False if a quote is left open.</summary>
    public bool Split(ReadOnlySpan<byte> line, byte delimiter)
    {
        Reset(0, line.Length);
        line = delimiter == ' ' ? Values.Trim(line) : line;
        while (true)
        {
            while (line is [(byte)' ', ..] || (delimiter == ' ' && line is [(byte)'\t', ..]))
                line = line[1..];
            var length = 0;
            if (line is [(byte)'"', ..] && !Unquote(ref line, ref length))
                return false;

            var end = delimiter == ' ' ? line.IndexOfAny(Values.Blanks) : line.IndexOf(delimiter);
            var rest = end < 0 ? line : line[..end];
            rest.CopyTo(Free[length..]);
            if (Count == _cells.Length)
                Array.Resize(ref _cells, 2 * Count);
            Commit(Count++, length + rest.Length);
            if (end < 0)
                return true;
            line = line[(end + 1)..];
        }
    }

    public string[] ToStrings() => [.. Enumerable.Range(0, Count).Select(cell => Layout.Text(this[cell]))];

    private bool Unquote(ref ReadOnlySpan<byte> line, ref int length)
    {
        while (line[1..].IndexOf((byte)'"') is >= 0 and var close)
        {
            line.Slice(1, close).CopyTo(Free[length..]);
            length += close;
            line = line[(close + 2)..];
            if (line is not [(byte)'"', ..])
                return true;
            Free[length++] = (byte)'"';
        }

        return false;
    }
}
