using HierCache.Caching;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>A position in one file of a trace. It puts the file's name on every error that reading it raises.</summary>
internal sealed class TraceCursor(TraceFile file, int index) : IDisposable
{
    private PeekStream? _raw;
    private PeekStream? _content;
    private long _bytesReadBeforeClosing;
    private Entry _current;

    public TraceFile File => file;

    public int Index => index;

    /// <summary>Null before the first move, and after a rewind.</summary>
    public EntryReader? Reader { get; private set; }

    public ref Entry Current => ref _current;

    public long BytesRead => _raw?.Position ?? _bytesReadBeforeClosing;

    public bool MoveNext(TraceContext context)
    {
        try
        {
            Reader ??= Open(context);
            return Reader.Read(out _current);
        }
        catch (BadInputException error) when (_raw is not null)
        {
            // An error from opening the file, which leaves no raw stream, has the name already.
            throw new BadInputException($"{file.Name}: {error.Message}");
        }
        catch (Exception error) when (Decoding.IsCorruption(error))
        {
            throw new BadInputException(
                $"{file.Name}: the compressed file is cut short or damaged, so the trace is not whole"
            );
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
        (_content ?? _raw)?.Dispose();
        _content = null;
        _raw = null;
    }

    private EntryReader Open(TraceContext context)
    {
        _raw = new PeekStream(file.Open(), Decoding.HeadBytes);
        _content = Decoding.Decompress(_raw);
        return TraceFormats.Open(file.Name, _content, context);
    }
}
