using System.IO.Hashing;
using System.Text.Json;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// One JSON object a line, as Caddy, nginx and Cloudflare write. A nested value is a column named by its path.
/// </summary>
internal sealed class JsonLines : LineParser
{
    private const int MaxDepth = 32;
    private const int MaxColumns = 1000;

    // Keyed by the hash of a path, so that a line is read without making a string.
    private readonly Dictionary<ulong, int> _columnByPath = [];
    private readonly Cells _cells = new();
    private readonly RowReader _rows;
    private readonly int _width;

    private JsonLines(FormatSample sample)
    {
        var names = new List<string>();
        var rows = new List<string[]>();
        foreach (var line in sample.Rows)
        {
            if (TryFillCells(line, names))
                rows.Add(_cells.ToStrings()[..names.Count]);
        }

        // Akamai leaves out a field that has no value, so the sample may lack these.
        if (names.Contains("reqPath"))
            TryFillCells("""{"queryStr":"","range":""}"""u8, names);

        var layout = LayoutFromNames.Infer(names, rows, sample);
        if (!layout.HasKey)
            throw sample.Error($"no usable line: no field is known to hold the URL. {ColumnLayout.Advice}");
        _rows = new RowReader(layout, sample.Context);
        _width = names.Count;

        // From here on, only the values that the layout uses are copied.
        _columnByPath = _columnByPath.Where(column => layout.Uses(column.Value)).ToDictionary();
    }

    public override Traits Traits => _rows.Layout.Traits;

    public override IReadOnlyDictionary<Field, string> Fields => _rows.Layout.Describe();

    public static LineParser? Recognize(FormatSample sample)
    {
        if (sample.Rows.Take(2).Any(row => ObjectIn(row) is [(byte)'{']))
        {
            throw sample.Error(
                "no usable line: this JSON is spread over many lines, and is not a valid array or series of objects"
            );
        }

        var objects = sample.Rows.Count(row => ObjectIn(row) is [(byte)'{', .., (byte)'}']);
        return sample.IsFormatNamed || objects > sample.Rows.Count / 4 ? new JsonLines(sample) : null;
    }

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry) =>
        TryFillCells(line, newNames: null) ? _rows.Read(_cells, ref entry) : SkipReason.Malformed;

    // The lines may be the items of one array.
    private static ReadOnlySpan<byte> ObjectIn(ReadOnlySpan<byte> line) => line.TrimStart("[ \t"u8).TrimEnd(",] \t"u8);

    /// <summary>While the sample is read, new paths become columns, and <c>newNames</c> collects them.</summary>
    private bool TryFillCells(ReadOnlySpan<byte> line, List<string>? newNames)
    {
        _cells.Reset(newNames is null ? _width : MaxColumns, line.Length);
        var options = new JsonReaderOptions { MaxDepth = MaxDepth, AllowTrailingCommas = true };
        var reader = new Utf8JsonReader(ObjectIn(line), options);
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
                return false;
            if (!ReadObject(ref reader, parentPath: 0, prefix: "", newNames))
                return false;

            // Nothing may follow the object.
            return !reader.Read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return false;
        }
    }

    private bool ReadObject(ref Utf8JsonReader reader, ulong parentPath, string prefix, List<string>? newNames)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var path = XxHash3.HashToUInt64(reader.ValueSpan, (long)parentPath);
            var name = newNames is null ? "" : prefix + LogText.Decode(reader.ValueSpan);
            reader.Read();
            if (reader.TokenType == JsonTokenType.StartObject)
                ReadObject(ref reader, path, newNames is null ? "" : name + ".", newNames);
            else
                ReadValue(ref reader, path, name, newNames);
        }

        return reader.TokenType == JsonTokenType.EndObject;
    }

    // Of a list, such as Caddy writes for each header, the first item counts.
    private void ReadValue(ref Utf8JsonReader reader, ulong path, string name, List<string>? newNames)
    {
        if (reader.TokenType == JsonTokenType.StartArray)
        {
            var firstItem = reader;
            firstItem.Read();
            if (firstItem.TokenType == JsonTokenType.String)
                ReadValue(ref firstItem, path, name, newNames);
            reader.Skip();
        }
        else if (reader.TokenType is not JsonTokenType.Null)
        {
            if (ColumnOf(path, name, newNames) is { } column)
                CopyValue(ref reader, column);
        }
    }

    private int? ColumnOf(ulong path, string name, List<string>? newNames)
    {
        if (newNames is { Count: < MaxColumns } && _columnByPath.TryAdd(path, newNames.Count))
            newNames.Add(name);
        return _columnByPath.TryGetValue(path, out var column) ? column : null;
    }

    private void CopyValue(ref Utf8JsonReader reader, int column)
    {
        var length = reader.ValueSpan.Length;
        if (reader.ValueIsEscaped)
            length = reader.CopyString(_cells.Free);
        else
            reader.ValueSpan.CopyTo(_cells.Free);
        _cells.Commit(column, length);
    }
}
