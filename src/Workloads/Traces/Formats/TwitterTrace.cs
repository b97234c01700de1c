using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>Twitter's cache traces: <c>time,key,key size,value size,client,operation,TTL</c>.</summary>
internal static class TwitterTrace
{
    private const byte Delimiter = (byte)',';
    private const int Width = 7;

    private static readonly string[] Operations =
    [
        "get",
        "gets",
        "set",
        "add",
        "replace",
        "cas",
        "append",
        "prepend",
        "delete",
        "incr",
        "decr",
    ];

    private static readonly ColumnLayout Layout = new(
        new Dictionary<Field, int>
        {
            [Field.Time] = 0,
            [Field.Key] = 1,
            [Field.KeySize] = 2,
            [Field.Size] = 3,
            [Field.Client] = 4,
            [Field.Method] = 5,
        }
    );

    public static LineParser? Recognize(FormatSample sample)
    {
        var startsWithOperation = sample.Rows is [var first, ..] && IsOperation(first);
        return sample.IsFormatNamed || startsWithOperation ? sample.ParserIfRowsFit(CreateParser, share: 0.5) : null;
    }

    private static bool IsOperation(byte[] row)
    {
        var cells = Cells.SplitToStrings(row, Delimiter);
        return cells.Length == Width && Operations.Contains(cells[Layout.Columns[Field.Method]]);
    }

    private static DelimitedTable CreateParser(TraceContext context) =>
        new(Layout, Delimiter, Width, header: null, context);
}
