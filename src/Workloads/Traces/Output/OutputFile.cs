using System.Text;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Output;

/// <summary>
/// A file that appears whole or not at all: a draft is written beside it, and renamed on <see cref="Commit()"/>.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private const string StandardStream = "-";

    // Null where the output is written directly: standard output, or a device, which a file must not replace.
    private readonly string? _draft;
    private readonly string _target;

    /// <summary>
    /// Fails now, before the work, if the file cannot be written or would replace one of the inputs. <c>-</c> is
    /// standard output.
    /// </summary>
    public OutputFile(string path, IEnumerable<string> inputs)
    {
        try
        {
            var isStandardOutput = path == StandardStream;
            _target = isStandardOutput ? path : Resolve(path);
            var inputFiles = inputs.Where(input => input != StandardStream).Select(Resolve);
            if (!isStandardOutput && inputFiles.Contains(_target))
                throw new BadInputException($"will not write '{path}': it is one of the inputs");
            if (Directory.Exists(_target))
                throw new IOException("it is a folder");

            if (isStandardOutput)
            {
                Stream = Console.OpenStandardOutput();
            }
            else if (Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal))
            {
                Stream = File.OpenWrite(path);
            }
            else
            {
                _draft = $"{_target}.{Path.GetRandomFileName()}.partial";
                Stream = new FileStream(_draft, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
            }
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

        // After an interrupt, the process may exit before the command has disposed this.
        AppDomain.CurrentDomain.ProcessExit += DeleteDraft;
    }

    public Stream Stream { get; }

    public void Commit(string text)
    {
        Stream.Write(Encoding.UTF8.GetBytes(text));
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

    /// <summary>The full path, after following links.</summary>
    private static string Resolve(string path)
    {
        var fullPath = Path.GetFullPath(path);
        var linkTarget = File.Exists(path) ? File.ResolveLinkTarget(fullPath, returnFinalTarget: true) : null;
        return linkTarget?.FullName ?? fullPath;
    }

    private void DeleteDraft(object? sender, EventArgs arguments)
    {
        if (File.Exists(_draft))
            File.Delete(_draft);
    }
}
