using System.Runtime.InteropServices;

namespace HierCache.Proxy.Disk;

/// <summary>
/// Reads only what Linux has in its page cache, and so never waits for the disk. A hit can then be answered on the
/// thread that read the request. .NET has no such calls.
/// </summary>
internal sealed unsafe partial class CachedFile : IOpenFile
{
    private const string Libc = "libc";
    private const nint OpenAt2Call = 437;
    private const nint CurrentFolder = -100;
    private const int SeekFromEnd = 2;

    // O_NONBLOCK, O_NOATIME and O_CLOEXEC. Recording the time of a read could wait for the file system's journal.
    private const ulong OpenFlags = 0x800 | 0x40000 | 0x80000;

    // RESOLVE_CACHED and RWF_NOWAIT.
    private const ulong OnlyCachedNames = 0x20;
    private const int OnlyCachedPages = 0x8;

    private readonly int _descriptor;

    private CachedFile(int descriptor) => _descriptor = descriptor;

    public long Length => Seek(_descriptor, offset: 0, SeekFromEnd);

    /// <summary>
    /// Tries it on a file that has just been used. Opening one on a network could block all the same.
    /// </summary>
    public static bool WorksFor(string path)
    {
        var isKnownSystem = RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.Arm64;
        if (!OperatingSystem.IsLinux() || !isKnownSystem || new DriveInfo(path).DriveType != DriveType.Fixed)
            return false;
        if (!NativeLibrary.TryLoad("libc.so.6", out var libc) || !NativeLibrary.TryGetExport(libc, "preadv2", out _))
            return false;

        using var file = TryOpen(path);
        return file?.Read(new byte[1], offset: file.Length) == 0;
    }

    /// <summary>Null if that needs the disk, or fails.</summary>
    public static CachedFile? TryOpen(string path)
    {
        var how = new OpenHow(OpenFlags, Mode: 0, OnlyCachedNames);
        var descriptor = (int)SystemCall(OpenAt2Call, CurrentFolder, path, &how, sizeof(OpenHow));
        return descriptor < 0 ? null : new CachedFile(descriptor);
    }

    /// <summary>It stops short, or gives -1, where the disk is needed.</summary>
    public int Read(Span<byte> destination, long offset)
    {
        fixed (byte* start = destination)
        {
            var vector = new IoVector((nint)start, destination.Length);
            return (int)ReadVectors(_descriptor, &vector, count: 1, offset, OnlyCachedPages);
        }
    }

    // Closing a file that was only read has no failure to report.
    public void Dispose() => _ = Close(_descriptor);

    [LibraryImport(Libc, EntryPoint = "syscall", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint SystemCall(nint number, nint folder, string path, OpenHow* how, nint howBytes);

    [LibraryImport(Libc, EntryPoint = "preadv2")]
    private static partial nint ReadVectors(int descriptor, IoVector* vectors, int count, long offset, int flags);

    [LibraryImport(Libc, EntryPoint = "lseek")]
    private static partial long Seek(int descriptor, long offset, int whence);

    [LibraryImport(Libc, EntryPoint = "close")]
    private static partial int Close(int descriptor);

    private readonly record struct OpenHow(ulong Flags, ulong Mode, ulong Resolve);

    private readonly record struct IoVector(nint Start, nint Length);
}
