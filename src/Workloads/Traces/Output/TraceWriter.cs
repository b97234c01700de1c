using System.IO.Compression;
using System.Text;
using HierCache.Caching;
using HierCache.Workloads.Traces.Formats;

namespace HierCache.Workloads.Traces.Output;

/// <summary>Writes requests as a trace. The file's ending chooses compression, and the format unless one is named.</summary>
internal abstract class TraceWriter(OutputFile file, Stream stream) : IDisposable
{
    public static readonly string[] Formats = ["csv", "text", OracleGeneral.FormatName];

    protected Stream Stream => stream;

    /// <summary>A CSV has a column that names each request's edge, if the edges' names are given.</summary>
    public static TraceWriter Create(
        string path,
        string? format,
        IReadOnlyList<string>? edges,
        IEnumerable<string> inputs
    )
    {
        var file = new OutputFile(path, inputs);
        var endings = Path.GetFileName(path).ToLowerInvariant().Split('.')[1..];
        var stream = endings switch
        {
            [.., "gz"] => new GZipStream(file.Stream, CompressionLevel.Fastest, leaveOpen: true),
            [.., "zst"] => new ZstdSharp.CompressionStream(file.Stream, leaveOpen: true),
            _ => file.Stream,
        };
        format ??=
            endings.Intersect(["bin", "oraclegeneral"]).Any() ? OracleGeneral.FormatName
            : endings.Intersect(["txt", "tr"]).Any() ? "text"
            : "csv";
        return format == OracleGeneral.FormatName
            ? new OracleGeneralWriter(file, stream)
            : new TextWriter(file, stream, format == "csv", edges);
    }

    public abstract void Write(in Request request);

    public virtual void Commit()
    {
        if (stream != file.Stream)
            stream.Dispose();
        file.Commit();
    }

    public virtual void Dispose() => file.Dispose();

    private sealed class TextWriter : TraceWriter
    {
        private readonly byte[] _buffer = new byte[1 << 16];
        private readonly bool _isCsv;
        private readonly string[]? _edges;
        private int _used;

        public TextWriter(OutputFile file, Stream stream, bool isCsv, IReadOnlyList<string>? edges)
            : base(file, stream)
        {
            _isCsv = isCsv;
            _edges = edges?.Select(name => "," + CsvText.Cell(name)).ToArray();
            if (isCsv)
                stream.Write(Encoding.UTF8.GetBytes(edges is null ? "time,key,size\n" : "time,key,size,edge\n"));
        }

        // Other simulators read the text format, and they take only whole times.
        public override void Write(in Request request)
        {
            int length;
            while (
                !(
                    _isCsv
                        ? System.Text.Unicode.Utf8.TryWrite(
                            _buffer.AsSpan(_used),
                            $"{request.Time:0.######},{request.Key},{request.Size}{_edges?[request.Edge]}\n",
                            out length
                        )
                        : System.Text.Unicode.Utf8.TryWrite(
                            _buffer.AsSpan(_used),
                            $"{(long)request.Time} {request.Key} {request.Size}\n",
                            out length
                        )
                )
            )
                Flush();
            _used += length;
        }

        public override void Commit()
        {
            Flush();
            base.Commit();
        }

        private void Flush()
        {
            Stream.Write(_buffer, 0, _used);
            _used = 0;
        }
    }
}
