using HierCache.Caching;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Splits bytes into lines, with no allocation for a line. LF, CRLF and lone CR endings all work.</summary>
internal sealed class LineReader(PeekStream stream)
{
    public const int MaxLineBytes = 1 << 20;

    private readonly byte _ending = (byte)(
        !stream.Head.Contains((byte)'\n') && stream.Head.Contains((byte)'\r') ? '\r' : '\n'
    );
    private byte[] _buffer = new byte[Decoding.HeadBytes];
    private int _lineStart;
    private int _lineEnd;
    private int _next;
    private int _filled;
    private bool _ended;

    public long Number { get; private set; }

    /// <summary>Valid until the next move.</summary>
    public ReadOnlySpan<byte> Line => _buffer.AsSpan(_lineStart.._lineEnd);

    /// <summary>The lines of a stream's head, without consuming it.</summary>
    public static List<byte[]> Sample(PeekStream stream)
    {
        var reader = new LineReader(new PeekStream(new MemoryStream(stream.Head.ToArray()), stream.Head.Length + 1));
        var lines = new List<byte[]>();
        while (reader.MoveNext())
            lines.Add(reader.Line.ToArray());
        if (!stream.IsWhole && lines.Count > 1)
            lines.RemoveAt(lines.Count - 1);
        return lines;
    }

    public bool MoveNext()
    {
        _lineStart = _next;
        if (!Extend())
            return false;

        // Files that were joined with cat have a byte-order mark at each seam.
        while (Line is [0xEF, 0xBB, 0xBF, ..])
            _lineStart += 3;
        return true;
    }

    public (int Length, int Next, long Number) Mark() => (_lineEnd - _lineStart, _next - _lineStart, Number);

    /// <summary>Undoes the extensions since the mark.</summary>
    public void Return((int Length, int Next, long Number) mark) =>
        (_lineEnd, _next, Number) = (_lineStart + mark.Length, _lineStart + mark.Next, mark.Number);

    /// <summary>Makes the next line part of this one.</summary>
    public bool Extend()
    {
        int found;
        while ((found = _buffer.AsSpan(_next.._filled).IndexOf(_ending)) < 0 && !_ended)
            Fill();
        if (found < 0 && _next == _filled)
            return false;

        Number++;
        _lineEnd = found < 0 ? _filled : _next + found;
        _next = Math.Min(_lineEnd + 1, _filled);
        while (_lineEnd > _lineStart && _buffer[_lineEnd - 1] is (byte)'\r' or 0x1A)
            _lineEnd--;
        return true;
    }

    private void Fill()
    {
        _buffer.AsSpan(_lineStart.._filled).CopyTo(_buffer);
        _filled = _filled - _lineStart;
        _next = _next - _lineStart;
        _lineStart = 0;
        if (_filled > MaxLineBytes)
            throw new BadInputException($"line {Number + 1:N0} is longer than 1 MiB, the limit");
        if (_filled == _buffer.Length)
            Array.Resize(ref _buffer, Math.Min(2 * _filled, MaxLineBytes + 1));
        var count = stream.Read(_buffer.AsSpan(_filled));
        _filled = _filled + count;
        _ended = count == 0;
    }
}
