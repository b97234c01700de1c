using HierCache.Caching;
using ZstdSharp;

namespace HierCache.Workloads.Traces.Input;

/// <summary>An open file, and the layers taken off it. They are known by their first bytes, never by names.</summary>
internal sealed class FileContent : IDisposable
{
    // A download may compress a compressed file again. Without a limit, a file that holds itself would never end.
    private const int MaxLayers = 16;

    private readonly Stream _file;
    private readonly PeekStream _raw;
    private PeekStream _content;
    private FileStream? _copy;
    private ParquetRows? _parquet;

    private FileContent(Stream file, IEnumerable<string> outerLayers)
    {
        _file = file;
        _raw = new PeekStream(file, Decoding.HeadBytes);
        _content = _raw;
        Layers = [.. outerLayers];
    }

    public List<string> Layers { get; }

    /// <summary>How far into the file reading has come.</summary>
    public long BytesRead => _parquet is not null && _copy is null ? _parquet.BytesRead : _raw.Position;

    public static FileContent Open(TraceFile file) => new(file.Open(), file.Member?.Layers ?? []);

    public static bool IsDamage(Exception error) =>
        error is InvalidDataException or EndOfStreamException or ZstdException;

    public static BadInputException Damaged(TraceFile file) =>
        new($"{file.Name}: the file is cut short or damaged, so the trace is not whole");

    public PeekStream Decompress()
    {
        while (Compression.Of(_content.Head) is { } compression)
            AddLayer(compression.Name, compression.Open(_content));
        return _content;
    }

    /// <summary>The content as a format's reader takes it: lines of text, or binary records.</summary>
    public PeekStream Decode()
    {
        var head = Decompress().Head;
        if (Archives.WhyUnreadable(head) is { } cause)
            throw new BadInputException(cause);
        if (!head.StartsWith(ParquetRows.Signature))
            return _content;

        _parquet = new ParquetRows(Seekable());
        AddLayer("Parquet", _parquet);
        return _content;
    }

    /// <summary>The content, for a format whose index is at its end. A copy, unless it is a plain file.</summary>
    public Stream Seekable()
    {
        if (_content == _raw && _file.CanSeek)
        {
            _file.Position = 0;
            return _file;
        }

        _copy = TemporaryFile.Create();
        _content.CopyTo(_copy);
        _copy.Position = 0;
        return _copy;
    }

    public void CountLayer(string name)
    {
        Layers.Add(name);
        if (Layers.Count > MaxLayers)
            throw new InvalidDataException($"It has more than {MaxLayers} layers.");
    }

    public void Dispose()
    {
        _content.Dispose();
        _copy?.Dispose();
        _raw.Dispose();
    }

    private void AddLayer(string name, Stream inner)
    {
        CountLayer(name);
        _content = new PeekStream(inner, Decoding.HeadBytes);
    }
}
