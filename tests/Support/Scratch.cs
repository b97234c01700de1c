using System.Text;

namespace HierCache.Tests.Support;

internal sealed class Scratch : IDisposable
{
    private int _files;

    public string Folder { get; } = Directory.CreateTempSubdirectory("hiercache-tests-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string text, string? name = null) => Write(Encoding.UTF8.GetBytes(text), name);

    public string Write(byte[] bytes, string? name = null)
    {
        var path = PathOf(name ?? $"file{Interlocked.Increment(ref _files)}");
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
