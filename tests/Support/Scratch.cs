using System.Text;

namespace HierCache.Tests.Support;

/// <summary>A temporary folder, which is deleted when the test ends.</summary>
internal sealed class Scratch : IDisposable
{
    private int _fileCount;

    public string Folder { get; } = Directory.CreateTempSubdirectory("hiercache-tests-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>Writes a file and returns its path.</summary>
    public string Write(string text, string? name = null) => Write(Encoding.UTF8.GetBytes(text), name);

    public string Write(byte[] bytes, string? name = null)
    {
        var path = PathOf(name ?? NextFileName());
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private string NextFileName() => "file" + Interlocked.Increment(ref _fileCount);
}
