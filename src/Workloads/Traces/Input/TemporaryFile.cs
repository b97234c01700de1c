namespace HierCache.Workloads.Traces.Input;

/// <summary>Files that have no name, so that nothing is left behind however the process ends.</summary>
internal static class TemporaryFile
{
    public static FileStream Create()
    {
        // GetTempFileName makes a file that only its owner can read.
        var path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return file;
    }
}
