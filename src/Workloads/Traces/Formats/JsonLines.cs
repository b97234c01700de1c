using System.IO.Hashing;
using System.Text.Json;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>One JSON object a line, as Caddy, nginx and Cloudflare write. A nested value is a column named by its path.</summary>
internal sealed class JsonLines : LineParser
{
    private const int MaxDepth = 32;
    private const int MostColumns = 1000;

    // Paths go by their hash, so that a line is read without making a string.
    private readonly Dictionary<ulong, int> _columns = [];
    private readonly Cells _cells = new();
    private readonly RowReader _rows;
    private readonly int _width;

    private JsonLines(Sample sample)
    {
        var names = new List<string>();
        var rows = sample
            .Rows.Select(line => TryRead(line, names) ? _cells.ToStrings()[..names.Count] : null)
            .OfType<string[]>()
            .ToList();
        var layout = TableRecognizer.Explained(sample, () => Layout.FromNames(names, rows, sample.Context));
        _rows = layout.HasKey
            ? new RowReader(layout, sample.Context)
            : throw sample.Refuse($"no usable line: no field is known to hold the URL. {Layout.Advice}");
        _columns = _columns.Where(column => layout.Columns.Values.Contains(column.Value)).ToDictionary();
        _width = names.Count;
    }

    public override Traits Traits => _rows.Layout.Traits;

    public static LineParser? Recognize(Sample sample) =>
        sample.Rows.Take(2).Any(row => ObjectIn(row) is [(byte)'{'])
            ? throw sample.Refuse(
                "no usable line: this JSON is spread over many lines, and one object a line is needed. jq -c '.[]' makes that from an array"
            )
        : sample.Insist || sample.Rows.Count(row => ObjectIn(row) is [(byte)'{', .., (byte)'}']) > sample.Rows.Count / 4
            ? new JsonLines(sample)
        : null;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry) =>
        TryRead(line, newNames: null) ? _rows.Read(_cells, ref entry) : Skip.Malformed;

    // The lines may be the items of one array.
    private static ReadOnlySpan<byte> ObjectIn(ReadOnlySpan<byte> line) => line.TrimStart("[ \t"u8).TrimEnd(",] \t"u8);

    /// <summary>Fills the cells. While the sample is read, paths that are new become columns.</summary>
    private bool TryRead(ReadOnlySpan<byte> line, List<string>? newNames)
    {
        _cells.Reset(newNames is null ? _width : MostColumns, line.Length);
        var reader = new Utf8JsonReader(
            ObjectIn(line),
            new JsonReaderOptions { MaxDepth = MaxDepth, AllowTrailingCommas = true }
        );
        try
        {
            return reader.Read()
                && reader.TokenType == JsonTokenType.StartObject
                && ReadObject(ref reader, 0, "", newNames)
                && !reader.Read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return false;
        }
    }

    private bool ReadObject(ref Utf8JsonReader reader, ulong parent, string prefix, List<string>? newNames)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var path = XxHash3.HashToUInt64(reader.ValueSpan, (long)parent);
            var name = newNames is null ? "" : prefix + Layout.Text(reader.ValueSpan);
            reader.Read();
            if (reader.TokenType == JsonTokenType.StartObject)
                ReadObject(ref reader, path, newNames is null ? "" : name + ".", newNames);
            else if (reader.TokenType is not (JsonTokenType.String or JsonTokenType.Number))
                reader.Skip();
            else if (ColumnOf(path, name, newNames) is { } column)
                _cells.Commit(column, reader.ValueIsEscaped ? reader.CopyString(_cells.Free) : Copy(reader.ValueSpan));
        }

        return reader.TokenType == JsonTokenType.EndObject;
    }

    private int? ColumnOf(ulong path, string name, List<string>? newNames)
    {
        if (newNames is { Count: < MostColumns } && _columns.TryAdd(path, newNames.Count))
            newNames.Add(name);
        return _columns.TryGetValue(path, out var column) ? column : null;
    }

    private int Copy(ReadOnlySpan<byte> value)
    {
        value.CopyTo(_cells.Free);
        return value.Length;
    }
}
