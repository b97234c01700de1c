using System.Runtime.InteropServices;

namespace HierCache.Silo.Commands;

/// <summary>
/// Handles Ctrl-C and SIGTERM. The first signal asks the command to stop. It then has until
/// <see cref="CommandRunner.GracePeriod"/> has passed, or until a further Ctrl-C.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _graceExpired = new();
    private readonly PosixSignalRegistration _sigint;
    private readonly PosixSignalRegistration _sigterm;

    public Interruption()
    {
        _sigint = PosixSignalRegistration.Create(PosixSignal.SIGINT, HandleSignal);
        _sigterm = PosixSignalRegistration.Create(PosixSignal.SIGTERM, HandleSignal);
    }

    public CancellationToken Token => _stop.Token;

    /// <summary>Completes when the command should no longer be waited for.</summary>
    public Task GraceExpired => _graceExpired.Task;

    public void Dispose()
    {
        _sigint.Dispose();
        _sigterm.Dispose();
    }

    private void HandleSignal(PosixSignalContext context)
    {
        // Otherwise the runtime would end the process at once.
        context.Cancel = true;

        var isFurtherCtrlC = _stop.IsCancellationRequested && context.Signal == PosixSignal.SIGINT;
        var grace = isFurtherCtrlC ? TimeSpan.Zero : CommandRunner.GracePeriod;
        Task.Delay(grace).ContinueWith(_ => _graceExpired.TrySetResult(), TaskScheduler.Default);
        _ = _stop.CancelAsync();
    }
}
