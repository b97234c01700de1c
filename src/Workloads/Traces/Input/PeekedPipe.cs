using System.Collections.Concurrent;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Lets the start of a pipe be read more than once. Its readers come one after another.</summary>
internal sealed class PeekedPipe : ReadOnlyStream
{
    // By path, because a process has only one of each pipe, however many scenarios name it.
    private static readonly ConcurrentDictionary<string, (Stream Pipe, MemoryStream Start)> Peeked = [];

    // An empty file has no length, like a pipe. Only opening it tells them apart.
    private static readonly ConcurrentDictionary<string, bool> EmptyFiles = [];

    private readonly Stream _pipe;
    private readonly MemoryStream _start;
    private readonly bool _isPeek;

    private PeekedPipe((Stream Pipe, MemoryStream Start) peeked, bool isPeek)
    {
        (_pipe, _start) = peeked;
        _start.Position = 0;
        _isPeek = isPeek;
    }

    public static bool IsKnownAsEmptyFile(string path) => EmptyFiles.ContainsKey(path);

    public static Stream Open(string path, Func<Stream> open, bool isPeek)
    {
        if (!Peeked.TryRemove(path, out var peeked))
            peeked = (open(), new MemoryStream());
        if (peeked.Pipe.CanSeek)
        {
            EmptyFiles[path] = true;
            return peeked.Pipe;
        }

        if (isPeek)
            Peeked[path] = peeked;
        return new PeekedPipe(peeked, isPeek);
    }

    public override int Read(Span<byte> buffer)
    {
        if (_start.Position < _start.Length)
            return _start.Read(buffer);

        var count = _pipe.Read(buffer);
        if (_isPeek)
            _start.Write(buffer[..count]);
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !_isPeek)
            _pipe.Dispose();
        base.Dispose(disposing);
    }
}
