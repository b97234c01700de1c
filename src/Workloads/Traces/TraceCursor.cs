using HierCache.Caching;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>A position in one file of a trace. It puts the file's name on every error that reading it raises.</summary>
internal sealed class TraceCursor(TraceFile file, int index) : IDisposable
{
    private FileContent? _content;
    private long _bytesReadBeforeClosing;
    private Entry _current;

    public TraceFile File => file;

    public int Index => index;

    /// <summary>Null before the first move, and after a rewind.</summary>
    public EntryReader? Reader { get; private set; }

    /// <summary>Whether a move failed because the file is in no known format, and not because it is damaged.</summary>
    public bool IsUnrecognized { get; private set; }

    public ref Entry Current => ref _current;

    public long BytesRead => _content?.BytesRead ?? _bytesReadBeforeClosing;

    public bool MoveNext(TraceContext context)
    {
        try
        {
            Reader ??= Open(context);
            return Reader.Read(out _current);
        }
        catch (BadInputException error) when (_content is not null)
        {
            // An error from opening the file, which leaves no content, has the name already.
            IsUnrecognized = Reader is null;
            throw new BadInputException($"{file.Name}: {error.Message}");
        }
        catch (Exception error) when (FileContent.IsDamage(error))
        {
            throw FileContent.Damaged(file);
        }
    }

    /// <summary>Closes the file. A later move starts it again.</summary>
    public void Rewind()
    {
        Dispose();
        Reader = null;
        _bytesReadBeforeClosing = 0;
    }

    public void Dispose()
    {
        _bytesReadBeforeClosing = BytesRead;
        _content?.Dispose();
        _content = null;
    }

    private EntryReader Open(TraceContext context)
    {
        _content = FileContent.Open(file);
        var reader = TraceFormats.Open(file.Name, _content.Decode(), context);
        reader.Layers = [.. _content.Layers, .. reader.Layers];
        context.Layers.AddRange([.. reader.Layers.Except(context.Layers)]);
        return reader;
    }
}
