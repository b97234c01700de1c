using System.Text.Encodings.Web;
using System.Text.Json;
using HierCache.Caching;
using Parquet;

namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// The rows of a Parquet file as JSON lines, so that its columns are recognised like those of any table. One row group
/// is in memory at a time.
/// </summary>
internal sealed class ParquetRows : ConvertedStream
{
    private readonly Utf8JsonWriter _json;
    private ParquetReader? _reader;
    private List<ParquetColumn> _columns = [];
    private int _nextGroup;
    private long _rowsLeft;

    public ParquetRows(Stream seekableFile)
        : base(seekableFile)
    {
        _json = new Utf8JsonWriter(Output, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    public static ReadOnlySpan<byte> Signature => "PAR1"u8;

    /// <summary>How far into the file the row groups read so far reach.</summary>
    public long BytesRead { get; private set; }

    protected override bool WriteNext()
    {
        if (_rowsLeft == 0)
            return Task.Run(ReadGroupAsync).GetAwaiter().GetResult();

        _json.Reset();
        _json.WriteStartObject();
        foreach (var column in _columns)
            column.WriteNext(_json);
        _json.WriteEndObject();
        _json.Flush();
        WriteLine([]);
        _rowsLeft--;
        return true;
    }

    protected override void Dispose(bool disposing)
    {
        _json.Dispose();
        base.Dispose(disposing);
    }

    private async Task<bool> ReadGroupAsync()
    {
        try
        {
            _reader ??= await ParquetReader.CreateAsync(Source, new ParquetOptions { TreatByteArrayAsString = true });
            if (_nextGroup == _reader.RowGroupCount)
                return false;

            // A list or a map has no single value for a row.
            using var group = _reader.OpenRowGroupReader(_nextGroup++);
            _columns = [];
            foreach (var field in _reader.Schema.DataFields.Where(field => field.MaxRepetitionLevel == 0))
                _columns.Add(await ParquetColumn.ReadAsync(group, field));
            _rowsLeft = group.RowCount;
            BytesRead = Source.Position;
            return true;
        }
        catch (NotSupportedException error)
        {
            throw new BadInputException($"cannot read this kind of Parquet: {error.Message}");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Damaged data makes the library throw exceptions of many kinds.
            throw new InvalidDataException(error.Message, error);
        }
    }
}
