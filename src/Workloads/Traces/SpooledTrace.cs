using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>Copies a trace's pipes to temporary files, for work that reads it more than once.</summary>
internal sealed class SpooledTrace : IDisposable
{
    private readonly List<FileStream> _copies = [];

    /// <summary>The same trace, with a copy in place of each pipe. The copies last until this is disposed.</summary>
    public TraceSource Spool(TraceSource source)
    {
        // An archive needs no copy, because its members are kept once they have been unpacked.
        var files = source.Files.SelectMany(Archives.FilesOf).Select(file => file.IsOneShot ? Copy(file) : file);
        return source with { Files = [.. files] };
    }

    public void Dispose() => _copies.ForEach(copy => copy.Dispose());

    private TraceFile Copy(TraceFile file)
    {
        using var input = file.Open();

        // GetTempFileName makes a file that only its owner can read.
        var copy = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
        _copies.Add(copy);
        input.CopyTo(copy);
        return file with { Path = copy.Name };
    }
}
