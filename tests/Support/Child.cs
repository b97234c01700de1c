using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace HierCache.Tests.Support;

internal sealed record Ended(int Code, string Output, string Errors)
{
    public JsonElement Json =>
        Code == 0
            ? JsonDocument.Parse(Output).RootElement
            : throw new InvalidOperationException($"exit {Code}: {Errors}");
}

/// <summary>A process that a test started, and that ends with the test.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>Only a guard against a hang: no test asserts on speed.</summary>
    public static readonly TimeSpan HangTimeout = TimeSpan.FromMinutes(3);

    private readonly StringBuilder _errors = new();
    private readonly Task<string> _output;

    public Child(
        string program,
        IEnumerable<object> arguments,
        IEnumerable<KeyValuePair<string, string>>? environment = null,
        string? folder = null
    )
    {
        var start = new ProcessStartInfo(program, arguments.Select(argument => argument.ToString()))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        foreach (
            var name in start
                .Environment.Keys.Where(name => name.StartsWith("HIERCACHE_", StringComparison.Ordinal))
                .ToList()
        )
            start.Environment.Remove(name);
        foreach (var (name, value) in environment ?? [])
            start.Environment[name] = value;

        Process = Process.Start(start);
        Process.ErrorDataReceived += (_, line) =>
        {
            lock (_errors)
                _errors.Append(line.Data is null ? "" : line.Data + "\n");
        };
        Process.BeginErrorReadLine();
        _output = Task.Factory.StartNew(Process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
    }

    public Process Process { get; }

    public string Errors
    {
        get
        {
            lock (_errors)
                return _errors.ToString();
        }
    }

    public static Child Console(
        IEnumerable<object> arguments,
        IEnumerable<KeyValuePair<string, string>>? environment = null
    ) => new("dotnet", arguments.Prepend(Path.Combine(AppContext.BaseDirectory, "hiercache.dll")), environment);

    public static Task<Ended> RunConsole(params object[] arguments) => RunConsoleOn("", arguments);

    public static async Task<Ended> RunConsoleOn(string input, params object[] arguments)
    {
        using var child = Console(arguments);
        await child.Process.StandardInput.WriteAsync(input);
        child.Process.StandardInput.Close();
        return await child.EndAsync();
    }

    public static async Task Until(Func<Task<bool>> condition, string what)
    {
        for (var started = Stopwatch.StartNew(); !await condition(); await Task.Delay(50))
            Assert.True(started.Elapsed < HangTimeout, $"gave up waiting until {what}");
    }

    public Task UntilItSays(string text) =>
        Until(
            () =>
                Task.FromResult(
                    Errors.Contains(text)
                        || (Process.HasExited ? throw new InvalidOperationException($"it exited: {Errors}") : false)
                ),
            $"it says '{text}'"
        );

    public async Task<Ended> EndAsync()
    {
        await Process.WaitForExitAsync().WaitAsync(HangTimeout);
        return new Ended(Process.ExitCode, await _output, Errors);
    }

    public void Signal(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "it needs POSIX signals");
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Process.Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        Process.Dispose();
    }
}
