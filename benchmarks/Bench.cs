using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Reflection;

namespace HierCache.Benchmarks;

/// <summary>A temporary folder and the processes started in it. Disposing of it removes them all.</summary>
internal sealed class Bench : IDisposable
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan MemorySampleInterval = TimeSpan.FromMilliseconds(100);
    private static readonly string ConsolePath = FindConsole();

    private readonly List<Process> _started = [];
    private bool _hasFailed;

    public string Folder { get; } = Directory.CreateTempSubdirectory("hiercache-benchmark-").FullName;

    /// <summary>The command line that runs <c>hiercache</c> with these arguments.</summary>
    public static string[] HierCache(params string[] arguments) => ["dotnet", ConsolePath, .. arguments];

    /// <summary>Prints one row of a Markdown table.</summary>
    public static void Report(string what, params object[] figures)
    {
        var cells = string.Join(" | ", figures);
        Console.WriteLine($"| {what} | {cells} |");
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static async Task UntilItAnswersAsync(string url)
    {
        using var client = new HttpClient();
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < StartTimeout)
        {
            if (await AnswersAsync(client, url))
                return;
            await Task.Delay(RetryInterval);
        }

        throw new TimeoutException($"{url} does not answer");
    }

    /// <summary>Makes the exit status 1, and keeps the folder for its logs.</summary>
    public void Fail()
    {
        _hasFailed = true;
        Environment.ExitCode = 1;
    }

    public string Write(string name, string text)
    {
        var path = Path.Combine(Folder, name);
        File.WriteAllText(path, text);
        return path;
    }

    /// <summary>Starts a server, whose output is dropped.</summary>
    public Process Start(params string[] command)
    {
        var process = Launch(command);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        return process;
    }

    public async Task<Measured> RunAsync(params string[] command)
    {
        var clock = Stopwatch.StartNew();
        var process = Launch(command);
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        var peakBytes = await PeakBytesUntilExitAsync(process);
        if (process.ExitCode != 0)
        {
            var commandLine = string.Join(' ', command);
            var errorText = await errors;
            throw new InvalidOperationException($"{commandLine} failed: {errorText}");
        }

        return new Measured(clock.Elapsed.TotalSeconds, peakBytes, await output);
    }

    /// <summary>Runs a command several times, and returns the run with the median time.</summary>
    public async Task<Measured> MedianAsync(int runs, params string[] command)
    {
        var measurements = new List<Measured>();
        for (var run = 0; run < runs; run++)
            measurements.Add(await RunAsync(command));
        return measurements.OrderBy(measured => measured.Seconds).ElementAt(runs / 2);
    }

    public void StopAll()
    {
        foreach (var process in _started)
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            process.Dispose();
        }

        _started.Clear();
    }

    public void Dispose()
    {
        StopAll();
        if (_hasFailed)
            Console.Error.WriteLine($"Failed. The logs are in {Folder}");
        else
            Directory.Delete(Folder, recursive: true);
    }

    /// <summary>The project file records where the console was built.</summary>
    private static string FindConsole()
    {
        var metadata = typeof(Bench).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>();
        return metadata.Single(entry => entry.Key == "Console").Value!;
    }

    private static async Task<bool> AnswersAsync(HttpClient client, string url)
    {
        try
        {
            using var response = await client.GetAsync(url);
            return response.IsSuccessStatusCode;
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            return false;
        }
    }

    /// <summary>The peak working set cannot be read after the exit, so it is sampled until then.</summary>
    private static async Task<long> PeakBytesUntilExitAsync(Process process)
    {
        var exit = process.WaitForExitAsync();
        var peak = 0L;
        while (true)
        {
            await Task.WhenAny(exit, Task.Delay(MemorySampleInterval));
            if (exit.IsCompleted)
                return peak;
            peak = Math.Max(peak, PeakBytesOf(process));
        }
    }

    private static long PeakBytesOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0; // It has just ended.
        }
    }

    private Process Launch(string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Silos started with --cluster localhost meet in this folder, apart from any that the user runs.
        start.Environment["XDG_DATA_HOME"] = Folder;
        var process = Process.Start(start)!;
        _started.Add(process);
        return process;
    }
}
