using System.Diagnostics.Metrics;
using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Disk;

internal enum DiskFault
{
    Damaged,
    Missing,
    Unreadable,
    SlowToRead,
    SlowToWrite,
    Full,
    Unwritable,
}

/// <summary>Counts and reports what goes wrong with a disk, and gives it a rest afterwards. Thread-safe.</summary>
internal sealed class DiskHealth
{
    public static readonly TimeSpan Rest = TimeSpan.FromSeconds(5);

    private const int FirstEvent = 200;

    private static readonly TimeSpan WarningDuration = TimeSpan.FromMinutes(1);
    private static readonly DiskFault[] Faults = Enum.GetValues<DiskFault>();

    // Each cause is an event of its own, so that a flood of one does not hide another behind the rate limit.
    private static readonly Action<ILogger, string, string, Exception?>[] Events = Array.ConvertAll(Faults, fault =>
        LoggerMessage.Define<string, string>(LogLevel.Warning, FirstEvent + (int)fault, "{Problem}: {Detail}")
    );

    private readonly long[] _counts = new long[Faults.Length];
    private readonly long?[] _latest = new long?[Faults.Length];
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private long _bytesRead;
    private long _bytesWritten;

    public DiskHealth(TimeProvider time, ILogger log, Meter meter)
    {
        _time = time;
        _log = log;
        meter.CreateObservableCounter("hiercache.disk.errors", Errors, description: "Failures of the data folder.");
        meter.CreateObservableCounter("hiercache.disk.read", () => _bytesRead, "By", "Bodies read from disk.");
        meter.CreateObservableCounter("hiercache.disk.written", () => _bytesWritten, "By", "Copies written to disk.");
        meter.CreateObservableGauge(
            "hiercache.disk.up",
            () => Problem is null ? 1L : 0,
            description: "0 if the disk was full, slow or failing in the last minute."
        );
    }

    public bool MayRead => !IsResting(DiskFault.SlowToRead);

    public bool MayWrite => !IsResting(DiskFault.Full) && !IsResting(DiskFault.Unwritable);

    /// <summary>What has lately been wrong with the disk as a whole, if anything.</summary>
    public string? Problem =>
        Faults
            .Where(fault => fault is not (DiskFault.Damaged or DiskFault.Missing) && IsWithin(fault, WarningDuration))
            .Select(Describe)
            .LastOrDefault();

    public bool IsResting(DiskFault fault) => IsWithin(fault, Rest);

    public void Report(DiskFault fault, string detail)
    {
        lock (_latest)
        {
            _counts[(int)fault]++;
            _latest[(int)fault] = _time.GetTimestamp();
        }

        Events[(int)fault](_log, Describe(fault), detail, null);
    }

    /// <summary>Does work that writes, and returns whether it succeeded.</summary>
    public bool TryWrite(Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception error) when (FileErrors.IsOfDisk(error))
        {
            Report(FileErrors.OfWriting(error), error.Message);
            return false;
        }
    }

    public void CountRead(long bytes) => Interlocked.Add(ref _bytesRead, bytes);

    public void CountWritten(long bytes) => Interlocked.Add(ref _bytesWritten, bytes);

    private static string Describe(DiskFault fault) =>
        fault switch
        {
            DiskFault.Damaged => "data on disk is damaged, and counts as a miss",
            DiskFault.Missing => "data on disk is missing, and counts as a miss",
            DiskFault.Unreadable => "data on disk cannot be read, and counts as a miss",
            DiskFault.SlowToRead =>
                "the disk is slow to read, so requests pass through unless their copies are in the page cache",
            DiskFault.SlowToWrite => "the disk is slow to write, so responses pass through unstored",
            DiskFault.Full => "the disk is full, so responses pass through unstored until old copies have made room",
            _ => "the disk cannot be written, so responses pass through unstored",
        };

    private bool IsWithin(DiskFault fault, TimeSpan duration)
    {
        lock (_latest)
            return _latest[(int)fault] is { } latest && _time.GetElapsedTime(latest) < duration;
    }

    private IEnumerable<Measurement<long>> Errors() =>
        Faults.Select(fault => new Measurement<long>(_counts[(int)fault], [new("cause", Labels.Of(fault))]));
}
