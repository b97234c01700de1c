using System.Runtime.InteropServices;
using System.Threading.Channels;
using HierCache.Proxy;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Reloading;

/// <summary>
/// Reloads on SIGHUP, and when a file has changed. Files are polled, because change notices miss the swapped links of a
/// ConfigMap, and network file systems.
/// </summary>
internal sealed partial class ReloadTriggers : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Channel<PosixSignal> _signals = Channel.CreateBounded<PosixSignal>(1);
    private readonly PosixSignalRegistration _sighup;

    /// <summary>
    /// From now on SIGHUP does not end the process. It takes effect once <see cref="RunAsync"/> runs.
    /// </summary>
    public ReloadTriggers() => _sighup = PosixSignalRegistration.Create(PosixSignal.SIGHUP, context =>
        {
            context.Cancel = true;
            _signals.Writer.TryWrite(context.Signal);
        });

    public async Task RunAsync(Reloader reloader, ILogger log, CancellationToken stop)
    {
        var previous = reloader.Loaded;
        var signalled = _signals.Reader.ReadAsync(stop).AsTask();
        while (true)
        {
            await signalled.WaitAtMost(Period, TimeProvider.System);
            if (stop.IsCancellationRequested)
                return;

            // A file that has not stood still since the last poll may be half written.
            var present = FileStamp.AllOf(reloader.Loaded.Select(stamp => stamp.Path));
            var hasChanged = present.SequenceEqual(previous) && !present.SequenceEqual(reloader.Loaded);
            previous = present;
            if (!hasChanged && !signalled.IsCompleted)
                continue;

            if (signalled.IsCompleted)
                signalled = _signals.Reader.ReadAsync(stop).AsTask();
            Reload(reloader, log);
            previous = reloader.Loaded;
        }
    }

    public void Dispose() => _sighup.Dispose();

    private static void Reload(Reloader reloader, ILogger log)
    {
        try
        {
            reloader.Reload();
        }
        catch (Exception error)
        {
            LogFailed(log, error);
        }
    }

    [LoggerMessage(42, LogLevel.Error, "unexpected error in a reload")]
    private static partial void LogFailed(ILogger log, Exception error);
}
