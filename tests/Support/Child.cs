using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace HierCache.Tests.Support;

/// <summary>The exit code, standard output and standard error of a process that has ended.</summary>
internal sealed record Ended(int Code, string Output, string Errors)
{
    /// <summary>The output of a successful run, parsed.</summary>
    public JsonElement Json
    {
        get
        {
            if (Code != 0)
                throw new InvalidOperationException($"exit {Code}: {Errors}");
            return JsonDocument.Parse(Output).RootElement;
        }
    }
}

/// <summary>A process that a test started, and that ends with the test.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>Only a guard against a hang: no test asserts on speed.</summary>
    public static readonly TimeSpan HangTimeout = TimeSpan.FromMinutes(3);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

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
        RemoveInheritedOptions(start.Environment);
        foreach (var (name, value) in environment ?? [])
            start.Environment[name] = value;

        Process = Process.Start(start);
        Process.ErrorDataReceived += (_, line) => AppendError(line.Data);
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

    /// <summary>Starts <c>hiercache</c>.</summary>
    public static Child Console(
        IEnumerable<object> arguments,
        IEnumerable<KeyValuePair<string, string>>? environment = null
    )
    {
        var assembly = Path.Combine(AppContext.BaseDirectory, "hiercache.dll");
        return new Child("dotnet", arguments.Prepend(assembly), environment);
    }

    public static Task<Ended> RunConsole(params object[] arguments) => RunConsoleOn("", arguments);

    /// <summary>Runs <c>hiercache</c> to its end, with <c>input</c> as its standard input.</summary>
    public static async Task<Ended> RunConsoleOn(string input, params object[] arguments)
    {
        using var child = Console(arguments);
        await child.Process.StandardInput.WriteAsync(input);
        child.Process.StandardInput.Close();
        return await child.EndAsync();
    }

    public static async Task Until(Func<Task<bool>> condition, string what)
    {
        var clock = Stopwatch.StartNew();
        while (!await condition())
        {
            Assert.True(clock.Elapsed < HangTimeout, $"gave up waiting until {what}");
            await Task.Delay(PollInterval);
        }
    }

    /// <summary>Waits for the text on standard error, and fails if the process exits without writing it.</summary>
    public Task UntilItSays(string text)
    {
        return Until(() => Task.FromResult(HasWrittenText()), $"it says '{text}'");

        bool HasWrittenText()
        {
            if (Errors.Contains(text))
                return true;
            if (Process.HasExited)
                throw new InvalidOperationException($"it exited: {Errors}");
            return false;
        }
    }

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

    /// <summary>The developer's own HIERCACHE_ variables would change the options of the process under test.</summary>
    private static void RemoveInheritedOptions(IDictionary<string, string> environment)
    {
        var names = environment.Keys.Where(name => name.StartsWith("HIERCACHE_", StringComparison.Ordinal)).ToList();
        foreach (var name in names)
            environment.Remove(name);
    }

    private void AppendError(string? line)
    {
        if (line is null)
            return;
        lock (_errors)
            _errors.Append(line).Append('\n');
    }
}
