using Microsoft.Win32.SafeHandles;

namespace HierCache.Proxy.Disk;

/// <summary>A file that is open for reading.</summary>
internal interface IOpenFile : IDisposable
{
    long Length { get; }

    /// <summary>Returns how many bytes it read.</summary>
    int Read(Span<byte> destination, long offset);
}

/// <summary>Reads from the disk, however long that takes.</summary>
internal sealed class OpenFile(string path) : IOpenFile
{
    private readonly SafeFileHandle _handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    public long Length => RandomAccess.GetLength(_handle);

    public int Read(Span<byte> destination, long offset) => RandomAccess.Read(_handle, destination, offset);

    public void Dispose() => _handle.Dispose();
}
