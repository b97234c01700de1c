using HierCache.Caching;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Lists the files of a folder that was given as a trace.</summary>
internal static class Folders
{
    private static readonly EnumerationOptions Visible = new() { IgnoreInaccessible = false };

    /// <summary>The file at the path or, if it is a folder, the files at any depth in it, by name.</summary>
    public static List<TraceFile> FilesAt(string path)
    {
        if (path == TraceFile.StandardInput || !Directory.Exists(path))
            return [new TraceFile(path)];

        try
        {
            // Pipes and devices have no length either, and opening one could wait for ever.
            var files = PathsIn(path)
                .Order(StringComparer.Ordinal)
                .Select(found => new TraceFile(found) { Folder = path })
                .Where(file => file.Length > 0)
                .DistinctBy(TargetOf)
                .ToList();
            return files.Count > 0 ? files : throw new IOException("the folder has no file with anything in it");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"cannot read the trace '{path}': {error.Message}");
        }
    }

    // A link to a folder is not followed, because it may lead back.
    private static IEnumerable<string> PathsIn(string folder)
    {
        var subfolders = Directory.EnumerateDirectories(folder, "*", Visible);
        var below = subfolders.Where(path => new DirectoryInfo(path).LinkTarget is null).SelectMany(PathsIn);
        return Directory.EnumerateFiles(folder, "*", Visible).Concat(below);
    }

    // Rotation often keeps a link to the newest file beside it, and that file must count once.
    private static string TargetOf(TraceFile file)
    {
        var fullPath = Path.GetFullPath(file.Path);
        return File.ResolveLinkTarget(fullPath, returnFinalTarget: true)?.FullName ?? fullPath;
    }
}
