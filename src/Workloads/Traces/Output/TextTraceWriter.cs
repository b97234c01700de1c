using System.Text.Unicode;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Output;

/// <summary>Writes a line for each request, as CSV or as <c>time id size</c>.</summary>
internal sealed class TextTraceWriter : TraceWriter
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly bool _isCsv;

    // Each edge's cell, with the comma before it. Null if there is no edge column.
    private readonly string[]? _edgeCells;
    private int _used;

    public TextTraceWriter(OutputFile file, Stream stream, bool isCsv, IReadOnlyList<string>? edges)
        : base(file, stream)
    {
        _isCsv = isCsv;
        _edgeCells = edges?.Select(name => "," + CsvText.Cell(name)).ToArray();
        if (isCsv)
            stream.Write(edges is null ? "time,key,size\n"u8 : "time,key,size,edge\n"u8);
    }

    protected override void WriteRecord(in Request request)
    {
        int length;
        while (!TryFormat(request, _buffer.AsSpan(_used), out length))
            Flush();
        _used += length;
    }

    public override void Commit()
    {
        Flush();
        base.Commit();
    }

    private bool TryFormat(in Request request, Span<byte> free, out int length)
    {
        if (_isCsv)
        {
            var edge = _edgeCells?[request.Edge];
            return Utf8.TryWrite(free, $"{request.Time:0.######},{request.Key},{request.Size}{edge}\n", out length);
        }

        // Other simulators read this format, and they take only whole seconds.
        var seconds = (long)request.Time;
        return Utf8.TryWrite(free, $"{seconds} {request.Key} {request.Size}\n", out length);
    }

    private void Flush()
    {
        Stream.Write(_buffer, 0, _used);
        _used = 0;
    }
}
