namespace HierCache.Silo.Reloading;

/// <summary>What tells that a file has changed, without opening it. Links are followed.</summary>
internal readonly record struct FileStamp(string Path, DateTime Modified, long Length)
{
    public static FileStamp[] AllOf(IEnumerable<string> paths) => [.. paths.Select(Of)];

    private static FileStamp Of(string path)
    {
        try
        {
            var file = new FileInfo(path);
            var target = file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;
            return new FileStamp(path, target.LastWriteTimeUtc, target.Length);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // That is a state too, and the reload that it causes gives the reason.
            return new FileStamp(path, default, Length: -1);
        }
    }
}
