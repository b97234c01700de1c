using System.Text;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Makes entries from the cells of rows that have one layout.</summary>
internal sealed class RowReader(Layout layout, TraceContext context)
{
    // Enough for any real burst, and no single line can stand for an endless trace.
    private const int MaxCount = 1_000_000;

    private readonly int[] _columns =
    [
        .. Enum.GetValues<Field>().Select(field => layout.Columns.GetValueOrDefault(field, -1)),
    ];
    private byte[] _joined = new byte[256];

    public Layout Layout => layout;

    public Skip Read(Cells cells, ref Entry entry)
    {
        ReadOnlySpan<byte> Cell(Field field) => Has(field) ? cells[_columns[(int)field]] : [];

        var method = Cell(Field.Method);
        var key = Has(Field.Request) ? Values.TargetOf(Cell(Field.Request), out method) : Cell(Field.Key);
        var time = Has(Field.Date)
            ? Join(Cell(Field.Date), Has(Field.Time) ? " "u8 : [], Cell(Field.Time))
            : Cell(Field.Time);
        long count = 1;
        if (
            !Values.TrySize(Cell(Field.Size), out entry.Size)
            || !Values.TrySize(Cell(Field.KeySize), out var keySize)
            || (Has(Field.Status) && !Values.TryStatus(Cell(Field.Status), out entry.Status))
            || (Has(Field.Count) && !(Values.TryWhole(Cell(Field.Count), out count) && count is >= 1 and <= MaxCount))
            || (
                (Has(Field.Time) || Has(Field.Date))
                && !context.Times.TryParse(time, out entry.Time)
                && !TryTimeAlone(Cell(Field.Time), ref entry)
            )
        )
            return Skip.Malformed;
        if ((Has(Field.Method) || Has(Field.Request)) && !IsRead(method))
            return method.IsEmpty ? Skip.Malformed : Skip.Method;
        if (key.IsEmpty)
            return Skip.Malformed;

        var query = Cell(Field.Query).TrimStart((byte)'?');
        if (!Values.IsAbsent(query) && !key.Contains((byte)'?'))
            key = Join(key, "?"u8, query);
        entry.Key = Values.IsAbsent(Cell(Field.Host)) ? ObjectKey.OfName(key) : ObjectKey.OfUrl(Cell(Field.Host), key);
        entry.Size = entry.Size + keySize;
        entry.Repeats = (int)count - 1;
        entry.Client = ObjectKey.OfClient(WithoutPort(Cell(Field.Client)));
        entry.Site = Has(Field.Edge) ? context.SiteId(Cell(Field.Edge)) : default;
        return Skip.None;
    }

    // The reads of HTTP, memcached and CacheLib.
    private static bool IsRead(ReadOnlySpan<byte> method) =>
        Values.IsGet(method)
        || Ascii.EqualsIgnoreCase(method, "gets"u8)
        || Ascii.EqualsIgnoreCase(method, "get_lease"u8)
        || Ascii.EqualsIgnoreCase(method, "read"u8);

    private static ReadOnlySpan<byte> WithoutPort(ReadOnlySpan<byte> client) =>
        client.LastIndexOf((byte)':') is > 0 and var colon
        && (client[colon - 1] == ']' || client[..colon].Count((byte)'.') == 3 && !client[..colon].Contains((byte)':'))
            ? client[..colon]
            : client;

    private bool Has(Field field) => _columns[(int)field] >= 0;

    // A table may have a day beside a time that is whole already.
    private bool TryTimeAlone(ReadOnlySpan<byte> time, ref Entry entry) =>
        Has(Field.Date) && time.Length >= 9 && time[2] != ':' && context.Times.TryParse(time, out entry.Time);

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
