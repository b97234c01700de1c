namespace HierCache.Proxy.Disk;

/// <summary>Tells the failures of file operations apart. On Unix, an exception's code is the error number.</summary>
internal static class FileErrors
{
    private const int NoSpace = 28;
    private const int WindowsDiskFull = unchecked((int)0x80070070);
    private const int WindowsSharingViolation = unchecked((int)0x80070020);

    private static readonly int QuotaExceeded = OperatingSystem.IsLinux() ? 122 : 69;
    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35;

    // .NET reports a file that has reached the process's size limit as an argument out of range.
    public static bool IsOfDisk(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidDataException or ArgumentOutOfRangeException;

    // .NET chooses between the two by looking for the folder after the failure, when another thread may have made it.
    public static bool IsMissing(Exception error) => error is FileNotFoundException or DirectoryNotFoundException;

    public static bool IsLockedByAnother(Exception error) =>
        error.HResult == WindowsSharingViolation || error.HResult == WouldBlock;

    public static DiskFault OfReading(Exception error) =>
        error switch
        {
            InvalidDataException or EndOfStreamException => DiskFault.Damaged,
            _ when IsMissing(error) => DiskFault.Missing,
            _ => DiskFault.Unreadable,
        };

    public static DiskFault OfWriting(Exception error)
    {
        var isFull = error.HResult is NoSpace or WindowsDiskFull || error.HResult == QuotaExceeded;
        return isFull ? DiskFault.Full : DiskFault.Unwritable;
    }
}
