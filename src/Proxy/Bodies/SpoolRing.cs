using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;
using Microsoft.Win32.SafeHandles;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// The last <see cref="Capacity"/> bytes of a spooled body, in a temporary file. Where no file can be made, it is a
/// small buffer, and the body's readers then go at the speed of the slowest.
/// </summary>
internal sealed class SpoolRing : IDisposable
{
    private const long FileCapacity = 1L << 30;
    private const int MemoryCapacity = 1 << 20;

    private readonly ILogger _log;
    private readonly SafeFileHandle? _file;
    private readonly byte[]? _memory;
    private long _writtenUpTo;
    private bool _isBroken;

    public SpoolRing(ILogger log)
    {
        _log = log;
        try
        {
            _file = CreateFile();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.SpoolFailed(error.Message);
            _memory = new byte[MemoryCapacity];
        }
    }

    public long Capacity => _memory?.Length ?? FileCapacity;

    /// <summary>A failure here, such as a full disk, breaks only the readers that need these bytes later.</summary>
    public async ValueTask WriteAsync(long position, ReadOnlyMemory<byte> bytes)
    {
        if (_isBroken)
            return;

        try
        {
            var beforeWrap = BytesBeforeWrap(position, bytes.Length);
            await WriteAtAsync(position % Capacity, bytes[..beforeWrap]);
            await WriteAtAsync(0, bytes[beforeWrap..]);
            Volatile.Write(ref _writtenUpTo, position + bytes.Length);
        }
        catch (IOException error)
        {
            _log.SpoolFailed(error.Message);
            _isBroken = true;
        }
    }

    public async ValueTask ReadAsync(long position, Memory<byte> destination)
    {
        if (position + destination.Length > Volatile.Read(ref _writtenUpTo))
            throw new IOException("the body could not be spooled for a slower client");

        var beforeWrap = BytesBeforeWrap(position, destination.Length);
        await ReadAtAsync(position % Capacity, destination[..beforeWrap]);
        await ReadAtAsync(0, destination[beforeWrap..]);
    }

    public void Dispose() => _file?.Dispose();

    // The file is private to the user, and is unlinked at once, so that a crash leaves nothing behind.
    private static SafeFileHandle CreateFile()
    {
        var path = Path.GetTempFileName();
        var file = File.OpenHandle(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            FileOptions.Asynchronous
        );
        File.Delete(path);
        return file;
    }

    private int BytesBeforeWrap(long position, int count) => (int)Math.Min(count, Capacity - (position % Capacity));

    private async ValueTask WriteAtAsync(long offset, ReadOnlyMemory<byte> bytes)
    {
        if (_file is null)
            bytes.CopyTo(_memory.AsMemory((int)offset));
        else if (!bytes.IsEmpty)
            await RandomAccess.WriteAsync(_file, bytes, offset);
    }

    private async ValueTask ReadAtAsync(long offset, Memory<byte> destination)
    {
        if (_file is null)
            _memory.AsMemory((int)offset, destination.Length).CopyTo(destination);
        else if (!destination.IsEmpty && await RandomAccess.ReadAsync(_file, destination, offset) < destination.Length)
            throw new IOException("the spool file is shorter than what was written to it");
    }
}
