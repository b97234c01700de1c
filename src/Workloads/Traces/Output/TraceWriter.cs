using System.IO.Compression;
using HierCache.Caching;
using HierCache.Workloads.Traces.Formats;

namespace HierCache.Workloads.Traces.Output;

/// <summary>
/// Writes requests as a trace. The file's extensions choose the compression, and the format unless one is named.
/// </summary>
internal abstract class TraceWriter(OutputFile file, Stream stream) : IDisposable
{
    public static readonly string[] Formats = ["csv", "text", OracleGeneral.FormatName];

    public long Written { get; private set; }

    /// <summary>Whether some range has been written as several requests.</summary>
    public bool HasSlices { get; private set; }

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
        var extensions = Path.GetFileName(path).ToLowerInvariant().Split('.')[1..];
        var stream = extensions switch
        {
            [.., "gz"] => new GZipStream(file.Stream, CompressionLevel.Fastest, leaveOpen: true),
            [.., "zst"] => new ZstdSharp.CompressionStream(file.Stream, leaveOpen: true),
            _ => file.Stream,
        };
        format ??= FormatOf(extensions);
        return format == OracleGeneral.FormatName
            ? new OracleGeneralWriter(file, stream)
            : new TextTraceWriter(file, stream, isCsv: format == "csv", edges);
    }

    /// <summary>A purge's removal is no request, and is left out.</summary>
    public void Write(in Request request)
    {
        if (request.Ttl.IsRemoval)
            return;

        Written++;
        HasSlices |= request.Portion.IsExtra;
        WriteRecord(request);
    }

    public virtual void Commit()
    {
        // A compressor writes its last block when it is disposed.
        if (stream != file.Stream)
            stream.Dispose();
        file.Commit();
    }

    public virtual void Dispose() => file.Dispose();

    protected abstract void WriteRecord(in Request request);

    private static string FormatOf(string[] extensions)
    {
        if (extensions.Any(extension => extension is "bin" or "oraclegeneral"))
            return OracleGeneral.FormatName;
        return extensions.Any(extension => extension is "txt" or "tr") ? "text" : "csv";
    }
}
