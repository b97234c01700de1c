using System.Text;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>The values of one row, unquoted and trimmed, in a buffer that the next row reuses.</summary>
internal sealed class Cells
{
    private byte[] _bytes = new byte[1024];
    private (int Start, int Length)[] _cells = new (int, int)[32];
    private int _used;

    public int Count { get; private set; }

    public bool AreAllEmpty => _used == 0;

    /// <summary>Where the next value's text is written, before <see cref="Commit"/>.</summary>
    public Span<byte> Free => _bytes.AsSpan(_used);

    public ReadOnlySpan<byte> this[int index] => _bytes.AsSpan(_cells[index].Start, _cells[index].Length);

    /// <summary>For samples, where allocation does not matter. Empty if a quote is left open.</summary>
    public static string[] SplitToStrings(ReadOnlySpan<byte> line, byte delimiter)
    {
        var cells = new Cells();
        return cells.Split(line, delimiter) ? cells.ToStrings() : [];
    }

    /// <summary>Starts a row of this many empty cells, whose text will come from a line of this length.</summary>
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

    /// <summary>Makes the first bytes of <see cref="Free"/> the value of a cell.</summary>
    public void Commit(int cell, int length)
    {
        var (offset, trimmedLength) = Ascii.Trim(Free[..length]).GetOffsetAndLength(length);
        _cells[cell] = (_used + offset, trimmedLength);
        if (trimmedLength > 0)
            _used += length;
    }

    /// <summary>
    /// Splits by RFC 4180. A space as the delimiter means any run of spaces and tabs. False if a quote is left open.
    /// </summary>
    public bool Split(ReadOnlySpan<byte> line, byte delimiter)
    {
        Reset(0, line.Length);
        var splitsAtBlanks = delimiter == ' ';
        var rest = splitsAtBlanks ? LogText.Trim(line) : line;
        while (true)
        {
            while (rest is [(byte)' ', ..] || (splitsAtBlanks && rest is [(byte)'\t', ..]))
                rest = rest[1..];

            var quotedLength = 0;
            if (rest is [(byte)'"', ..] && !TryTakeQuoted(ref rest, out quotedLength))
                return false;

            var end = splitsAtBlanks ? rest.IndexOfAny(LogText.Blanks) : rest.IndexOf(delimiter);
            var unquoted = end < 0 ? rest : rest[..end];
            unquoted.CopyTo(Free[quotedLength..]);
            if (Count == _cells.Length)
                Array.Resize(ref _cells, 2 * Count);
            Commit(Count, quotedLength + unquoted.Length);
            Count++;

            if (end < 0)
                return true;
            rest = rest[(end + 1)..];
        }
    }

    public string[] ToStrings() => [.. Enumerable.Range(0, Count).Select(cell => LogText.Decode(this[cell]))];

    /// <summary>Takes a quoted value off the front of the text, and copies it to <see cref="Free"/>.</summary>
    private bool TryTakeQuoted(ref ReadOnlySpan<byte> text, out int length)
    {
        length = 0;
        while (true)
        {
            var inside = text[1..];
            var closeQuote = inside.IndexOf((byte)'"');
            if (closeQuote < 0)
                return false;

            inside[..closeQuote].CopyTo(Free[length..]);
            length += closeQuote;
            text = inside[(closeQuote + 1)..];
            if (text is not [(byte)'"', ..])
                return true;

            // A doubled quote stands for one, and its second half opens the next run.
            Free[length++] = (byte)'"';
        }
    }
}
