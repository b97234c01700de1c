using System.Diagnostics;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;

namespace HierCache.Client.Clusters;

/// <summary>One of the silo processes that <c>hiercache cluster</c> starts.</summary>
internal sealed class ChildSilo
{
    public static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(12);

    private readonly int _index;
    private readonly Process _process;
    private readonly TaskCompletionSource _started = new();

    private ChildSilo(int index, Process process)
    {
        _index = index;
        _process = process;
    }

    /// <summary>Completes when the silo is up, and fails if it exits before that.</summary>
    public Task Started => _started.Task;

    /// <summary>Starts a silo with the given options, by names such as <c>--silo-port</c>.</summary>
    public static ChildSilo Start(int index, IReadOnlyDictionary<string, string> options)
    {
        var startInfo = CreateStartInfo();

        // Options go in the environment, where other users of the machine cannot read a password.
        foreach (var (name, value) in options)
            startInfo.Environment[OptionDefaults.VariableOf(name)] = value;

        var process = Process.Start(startInfo)!;
        var silo = new ChildSilo(index, process);
        process.ErrorDataReceived += (_, line) => silo.HandleErrorLine(line.Data);
        process.BeginErrorReadLine();
        return silo;
    }

    public async Task WarnOnExitAsync(CancellationToken cancel)
    {
        await _process.WaitForExitAsync(cancel);
        Terminal.Warn($"silo {_index} has stopped, with exit code {_process.ExitCode}");
    }

    /// <summary>Asks the silo to stop by closing its standard input, and kills it if it takes too long.</summary>
    public async Task StopAsync()
    {
        using (_process)
        {
            _process.StandardInput.Close();
            var exited = _process.WaitForExitAsync();
            await exited.WaitAsync(StopTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _process.Kill();
        }
    }

    private static ProcessStartInfo CreateStartInfo()
    {
        var executable = Environment.ProcessPath!;
        var startInfo = new ProcessStartInfo(executable) { RedirectStandardInput = true, RedirectStandardError = true };

        // Run as 'dotnet hiercache.dll', the executable is dotnet itself, which needs the assembly's path.
        if (Path.GetFileNameWithoutExtension(executable) == "dotnet")
            startInfo.ArgumentList.Add(typeof(Program).Assembly.Location);
        startInfo.ArgumentList.Add("silo");
        startInfo.ArgumentList.Add(SiloCommand.StopWithInput);
        return startInfo;
    }

    /// <summary>A null line is the end of the stream: the process has exited.</summary>
    private void HandleErrorLine(string? line)
    {
        if (line is null)
            _started.TrySetException(new IOException($"silo {_index} did not start"));
        else if (line.Contains(SiloHost.UpMessage, StringComparison.Ordinal))
            _started.TrySetResult();
        else if (line.StartsWith('{'))
            Terminal.Say(line); // A log line in JSON stays valid JSON.
        else if (line != "interrupted")
            Terminal.Say($"silo {_index}: {line}");
    }
}
