using System.Diagnostics;
using System.Runtime.InteropServices;

namespace HierCache.Benchmarks.Faults;

/// <summary>A process that can be signalled and started again. All its runs write to one log.</summary>
internal sealed class Server(Bench bench, string name, string[] command)
{
    private const int SigTerm = 15;
    private const int SigCont = 18;
    private const int SigStop = 19;

    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(90);

    private Process? _process;

    /// <summary>Null unless it has exited without being killed or stopped.</summary>
    public int? OwnExitCode => _process is { HasExited: true } ? _process.ExitCode : null;

    // The shell replaces itself with the server, so signals reach the server.
    public void Start() => _process = bench.Start(["sh", "-c", $"exec \"$@\" >>{name}.log 2>&1", "sh", .. command]);

    public void Freeze() => Signal(SigStop);

    public void Thaw() => Signal(SigCont);

    public async Task KillAsync()
    {
        if (_process is null)
            return;
        _process.Kill();
        await _process.WaitForExitAsync();
        _process = null;
    }

    /// <summary>Sends SIGTERM. Returns false if the process did not exit in time, and was killed.</summary>
    public async Task<bool> StopAsync()
    {
        Signal(SigTerm);
        var exit = _process?.WaitForExitAsync() ?? Task.CompletedTask;
        await Task.WhenAny(exit, Task.Delay(StopTimeout));
        var hasExited = exit.IsCompleted;
        await KillAsync();
        return hasExited;
    }

    [DllImport("libc", EntryPoint = "kill", SetLastError = true)]
    private static extern int SendSignal(int process, int signal);

    private void Signal(int signal)
    {
        if (_process is not { HasExited: false })
            return;
        if (SendSignal(_process.Id, signal) != 0)
            Console.Error.WriteLine($"{name} did not get signal {signal}: {Marshal.GetLastPInvokeErrorMessage()}");
    }
}
