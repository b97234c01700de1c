using System.Diagnostics.Metrics;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Disk;

/// <summary>What all the caches in one data folder share: the threads that may wait for it, and its health.</summary>
internal sealed class DataDisk(DataFolder folder, TimeProvider time, ILogger log, Meter meter) : IDisposable
{
    public static readonly TimeSpan ReadTimeout = TimeSpan.FromSeconds(2);

    // Enough to keep an SSD busy.
    private const int Readers = 16;
    private const int Writers = 4;
    private const PosixSignal FileSizeExceeded = (PosixSignal)25;

    private static readonly TimeSpan BriefWait = TimeSpan.FromMilliseconds(500);

    private readonly DiskThreads _readers = new("disk reader", Readers, log);
    private readonly DiskThreads[] _writers =
    [
        .. Enumerable.Range(0, Writers).Select(_ => new DiskThreads("disk writer", 1, log)),
    ];

    // A file that reaches the process's size limit would otherwise end the process, and not only fail the write.
    private readonly PosixSignalRegistration? _fileSizeSignal = OperatingSystem.IsWindows()
        ? null
        : PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true);
    private Task _lastAwaited = Task.CompletedTask;

    public DataFolder Folder => folder;

    public DiskHealth Health { get; } = new(time, log, meter);

    public WriteBacklog Backlog { get; } = new(time);

    /// <summary>One thread, for work on all of a cache's copies.</summary>
    public DiskThreads Upkeep { get; } = new("disk upkeep", 1, log);

    /// <summary>The jobs of one key are done in their order.</summary>
    public DiskThreads WriterFor(ulong key) => _writers[key % Writers];

    /// <summary>Completes when the writers have done all that they have been given so far.</summary>
    public Task DrainAsync() => Task.WhenAll(_writers.Select(writer => writer.RunAsync(() => { })));

    /// <summary>
    /// Null if the disk is too slow. The caller goes on in the reader's thread, which saves a switch, so it must not
    /// block.
    /// </summary>
    public async ValueTask<T?> ReadAsync<T>(Func<T?> read)
        where T : class
    {
        if (!Health.MayRead)
            return null;

        var reading = new TaskCompletionSource<T?>();
        using var timeout = time.CreateTimer(_ => GiveUp(reading), null, ReadTimeout, Timeout.InfiniteTimeSpan);
        _readers.Post(() => Read(read, reading));
        return await reading.Task;
    }

    /// <summary>
    /// Blocks for a moment at most, and not at all while the last such wait's work is still not done.
    /// </summary>
    public void WaitBriefly(Task work)
    {
        if (_lastAwaited.IsCompleted && !work.Wait(BriefWait))
            _lastAwaited = work;
    }

    public void Dispose()
    {
        _readers.Dispose();
        Array.ForEach(_writers, writer => writer.Dispose());
        Upkeep.Dispose();
        _fileSizeSignal?.Dispose();
        folder.Dispose();
    }

    private static void Read<T>(Func<T?> read, TaskCompletionSource<T?> reading)
        where T : class
    {
        if (reading.Task.IsCompleted)
            return;
        var result = read();
        if (!reading.TrySetResult(result))
            (result as IDisposable)?.Dispose();
    }

    private void GiveUp<T>(TaskCompletionSource<T?> reading)
        where T : class
    {
        if (reading.Task.IsCompleted)
            return;
        Health.Report(DiskFault.SlowToRead, $"a read took over {ReadTimeout.TotalSeconds} s");
        reading.TrySetResult(null);
    }
}
