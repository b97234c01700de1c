using System.Text;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Makes entries from the cells of rows that have one layout.</summary>
internal sealed class RowReader(ColumnLayout layout, TraceContext context)
{
    // Enough for any real burst, while no single line can stand for an endless trace.
    private const int MaxCount = 1_000_000;
    private const int NoColumn = -1;

    // Indexed by field.
    private readonly int[] _columns =
    [
        .. Enum.GetValues<Field>().Select(field => layout.Columns.GetValueOrDefault(field, NoColumn)),
    ];
    private byte[] _joined = new byte[256];

    public ColumnLayout Layout => layout;

    public SkipReason Read(Cells cells, ref Entry entry)
    {
        if (!TryReadSize(cells, ref entry) || !TryReadStatus(cells, ref entry))
            return SkipReason.Malformed;
        if (!TryReadCount(cells, out var count) || !TryReadTime(cells, ref entry))
            return SkipReason.Malformed;

        var method = Cell(cells, Field.Method);
        var name = Cell(cells, Field.Key);
        if (Has(Field.Request))
            name = LogText.TargetOf(Cell(cells, Field.Request), out method);

        var hasMethod = Has(Field.Method) || Has(Field.Request);
        if (hasMethod && !IsRead(method))
            return method.IsEmpty ? SkipReason.Malformed : SkipReason.Method;
        if (name.IsEmpty)
            return SkipReason.Malformed;

        ReadKey(cells, name, ref entry);
        entry.Repeats = (int)count - 1;
        entry.Client = ObjectKey.OfClient(WithoutPort(Cell(cells, Field.Client)));
        entry.Site = Has(Field.Edge) ? context.SiteId(Cell(cells, Field.Edge)) : default;
        return SkipReason.None;
    }

    // The reads of HTTP, memcached and CacheLib.
    private static bool IsRead(ReadOnlySpan<byte> method) =>
        LogText.IsGet(method)
        || Ascii.EqualsIgnoreCase(method, "gets"u8)
        || Ascii.EqualsIgnoreCase(method, "get_lease"u8)
        || Ascii.EqualsIgnoreCase(method, "read"u8);

    private static ReadOnlySpan<byte> WithoutPort(ReadOnlySpan<byte> client)
    {
        var colon = client.LastIndexOf((byte)':');
        if (colon <= 0)
            return client;

        // The last colon of a bare IPv6 address is not followed by a port.
        var address = client[..colon];
        var isBracketedIpv6 = address[^1] == ']';
        var isIpv4 = address.Count((byte)'.') == 3 && !address.Contains((byte)':');
        return isBracketedIpv6 || isIpv4 ? address : client;
    }

    private bool Has(Field field) => _columns[(int)field] != NoColumn;

    /// <summary>Empty if the layout lacks the field.</summary>
    private ReadOnlySpan<byte> Cell(Cells cells, Field field) => Has(field) ? cells[_columns[(int)field]] : [];

    private bool TryReadSize(Cells cells, ref Entry entry)
    {
        if (!LogText.TrySize(Cell(cells, Field.Size), out var valueSize))
            return false;
        if (!LogText.TrySize(Cell(cells, Field.KeySize), out var keySize))
            return false;
        entry.Size = valueSize + keySize;
        return true;
    }

    private bool TryReadStatus(Cells cells, ref Entry entry) =>
        !Has(Field.Status) || LogText.TryStatus(Cell(cells, Field.Status), out entry.Status);

    private bool TryReadCount(Cells cells, out long count)
    {
        count = 1;
        if (!Has(Field.Count))
            return true;
        return LogText.TryInteger(Cell(cells, Field.Count), out count) && count is >= 1 and <= MaxCount;
    }

    private bool TryReadTime(Cells cells, ref Entry entry)
    {
        var time = Cell(cells, Field.Time);
        if (!Has(Field.Date))
            return !Has(Field.Time) || context.Times.TryParse(time, out entry.Time);

        var dateAndTime = Join(Cell(cells, Field.Date), Has(Field.Time) ? " "u8 : [], time);
        if (context.Times.TryParse(dateAndTime, out entry.Time))
            return true;

        // A table may have a date column beside a time column that already includes the date.
        var isMoreThanClock = time.Length >= 9 && time[2] != ':';
        return isMoreThanClock && context.Times.TryParse(time, out entry.Time);
    }

    private void ReadKey(Cells cells, ReadOnlySpan<byte> name, ref Entry entry)
    {
        var query = Cell(cells, Field.Query).TrimStart((byte)'?');
        if (!LogText.IsAbsent(query) && !name.Contains((byte)'?'))
            name = Join(name, "?"u8, query);

        var host = Cell(cells, Field.Host);
        context.SetKey(ref entry, LogText.IsAbsent(host) ? [] : host, name);
        if (entry.Request is not { } request)
            return;
        foreach (var header in layout.Headers)
            request.Headers[header.Index] = header.ValueIn(cells);
    }

    /// <summary>Valid until the next call.</summary>
    private ReadOnlySpan<byte> Join(ReadOnlySpan<byte> first, ReadOnlySpan<byte> between, ReadOnlySpan<byte> second)
    {
        var length = first.Length + between.Length + second.Length;
        if (_joined.Length < length)
            _joined = new byte[2 * length];
        first.CopyTo(_joined);
        between.CopyTo(_joined.AsSpan(first.Length));
        second.CopyTo(_joined.AsSpan(first.Length + between.Length));
        return _joined.AsSpan(0, length);
    }
}
