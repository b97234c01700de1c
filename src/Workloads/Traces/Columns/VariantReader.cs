using System.IO.Hashing;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Hashes what tells the responses for one URL apart: their encoding, and the values they vary by.</summary>
internal sealed class VariantReader(ColumnLayout layout)
{
    // A site has a few Vary headers. The limit is for a log that makes up more.
    private const int MaxRemembered = 1000;

    private readonly Dictionary<ulong, int[]> _columnsByVary = [];

    /// <summary>0 if the log does not show variants.</summary>
    public ulong Read(Cells cells)
    {
        if (!layout.Has(Field.ContentEncoding) && !layout.Has(Field.Vary))
            return 0;

        var encoding = layout.Cell(cells, Field.ContentEncoding);
        var hash = Add(0, encoding.SequenceEqual("identity"u8) ? [] : encoding);
        foreach (var column in ColumnsNamedBy(layout.Cell(cells, Field.Vary)))
            hash = Add(hash, cells[column]);
        return hash | 1;
    }

    private static ulong Add(ulong hash, ReadOnlySpan<byte> value) =>
        XxHash3.HashToUInt64(LogText.IsAbsent(value) ? [] : value, (long)hash);

    private int[] ColumnsNamedBy(ReadOnlySpan<byte> vary)
    {
        var key = XxHash3.HashToUInt64(vary);
        if (_columnsByVary.TryGetValue(key, out var columns))
            return columns;
        if (_columnsByVary.Count == MaxRemembered)
            _columnsByVary.Clear();

        // Clients spell Accept-Encoding in many ways that get one response, so the logged encoding is the better guide.
        var headers = LogText.Decode(vary).Split(',').Select(FieldNames.Normalize).Where(name => name != "").ToList();
        if (layout.Has(Field.ContentEncoding))
            headers.Remove("acceptencoding");
        columns = [.. HeaderColumn.Find(headers, layout.Names).Select(header => header.Column).Order()];
        _columnsByVary[key] = columns;
        return columns;
    }
}
