using HierCache.Caching;

namespace HierCache.Workloads.Traces.Output;

/// <summary>A file that appears whole or not at all: it is written beside its place, and moved there on <see cref="Commit()"/>.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string? _draft;
    private readonly string _target;

    /// <summary>Fails now, before the work, if the file cannot be written or would replace one of the inputs. <c>-</c> is standard output.</summary>
    public OutputFile(string path, IEnumerable<string> inputs)
    {
        try
        {
            _target = path == "-" ? path : Resolve(path);
            if (path != "-" && inputs.Any(input => input != "-" && Resolve(input) == _target))
                throw new BadInputException($"will not write '{path}': it is one of the inputs");
            if (Directory.Exists(_target))
                throw new IOException("it is a folder");

            // A device must not be replaced by a file.
            if (path != "-" && !Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal))
                _draft = $"{_target}.{Path.GetRandomFileName()}.partial";
            Stream =
                path == "-" ? Console.OpenStandardOutput()
                : _draft is null ? File.OpenWrite(path)
                : new FileStream(_draft, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = error switch
            {
                DirectoryNotFoundException => "its folder does not exist",
                UnauthorizedAccessException => "permission denied",
                _ => error.Message,
            };
            throw new BadInputException($"cannot write '{path}': {cause}");
        }

        // An interrupted command may be given up before it can tidy.
        AppDomain.CurrentDomain.ProcessExit += DeleteDraft;
    }

    public Stream Stream { get; }

    public void Commit(string text)
    {
        Stream.Write(System.Text.Encoding.UTF8.GetBytes(text));
        Commit();
    }

    public void Commit()
    {
        if (_draft is not null)
            ((FileStream)Stream).Flush(flushToDisk: true);
        Stream.Dispose();
        if (_draft is not null)
            File.Move(_draft, _target, overwrite: true);
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= DeleteDraft;
        DeleteDraft(this, EventArgs.Empty);
        Stream.Dispose();
    }

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null)
        ?? Path.GetFullPath(path);

    private void DeleteDraft(object? sender, EventArgs arguments)
    {
        if (File.Exists(_draft))
            File.Delete(_draft);
    }
}
