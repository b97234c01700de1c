using HierCache.Caching;

namespace HierCache.Workloads.Traces.Input;

/// <summary>One file of a trace. <c>Path</c> differs from <c>Name</c> where a pipe was copied to be read again.</summary>
internal sealed record TraceFile(string Name, string Path)
{
    public const string StandardInput = "-";

    public TraceFile(string path)
        : this(path == StandardInput ? "standard input" : path, path) { }

    /// <summary>Whether it can be read only once, as a pipe can. A pipe has no length.</summary>
    public bool IsOneShot => Length == 0;

    public long Length =>
        Path != StandardInput
        && new FileInfo(Path) is { Exists: true } file
        && (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file) is { Exists: true } target
            ? target.Length
            : 0;

    public Stream Open()
    {
        try
        {
            return Path == StandardInput
                ? Console.OpenStandardInput()
                : new FileStream(
                    Path,
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.ReadWrite | FileShare.Delete,
                    bufferSize: 0,
                    FileOptions.SequentialScan
                );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(Path) ? "it is a folder"
                : File.Exists(Path) ? error.Message
                : "there is no such file";
            throw new BadInputException($"cannot read the trace '{Name}': {cause}");
        }
    }
}
