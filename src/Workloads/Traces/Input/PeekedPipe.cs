using System.Collections.Concurrent;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Lets the start of a pipe be read more than once. Its readers come one after another.</summary>
internal sealed class PeekedPipe : ReadOnlyStream
{
    // By path, because a process has only one of each pipe, however many scenarios name it.
    private static readonly ConcurrentDictionary<string, (Stream Pipe, MemoryStream Start)> Peeked = [];

    private readonly Stream _pipe;
    private readonly MemoryStream _start;
    private readonly bool _isPeek;

    private PeekedPipe((Stream Pipe, MemoryStream Start) peeked, bool isPeek)
    {
        (_pipe, _start) = peeked;
        _start.Position = 0;
        _isPeek = isPeek;
    }

    public static Stream Open(string path, Func<Stream> open, bool isPeek)
    {
        if (isPeek)
            return new PeekedPipe(Peeked.GetOrAdd(path, _ => (open(), new MemoryStream())), isPeek);
        return Peeked.TryRemove(path, out var peeked) ? new PeekedPipe(peeked, isPeek) : open();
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
