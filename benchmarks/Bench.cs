using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Reflection;
using System.Text.Json;

namespace HierCache.Benchmarks;

/// <summary>A whole process, measured from outside.</summary>
internal sealed record Measured(double Seconds, long PeakBytes, string Output)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public double Requests => Json.GetProperty("requests").GetDouble() + Json.GetProperty("warmupRequests").GetDouble();

    public double ReplaySeconds => Json.GetProperty("timing").GetProperty("replaySeconds").GetDouble();

    public string Pace => $"{Requests / ReplaySeconds / 1e6:0.00} M requests/s";

    public override string ToString() => $"{Seconds:0.00} s, {PeakBytes / 1e6:0} MB";
}

/// <summary>A scratch folder and the processes started in it, which all go at the end.</summary>
internal sealed class Bench : IDisposable
{
    private static readonly string ConsolePath = typeof(Bench)
        .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(found => found.Key == "Console")
        .Value!;

    private readonly List<Process> _started = [];

    public string Folder { get; } = Directory.CreateTempSubdirectory("hiercache-benchmark-").FullName;

    public static string[] HierCache(params string[] arguments) => ["dotnet", ConsolePath, .. arguments];

    public static void Report(string what, params object[] figures) =>
        Console.WriteLine($"| {what} | {string.Join(" | ", figures)} |");

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static async Task UntilItAnswersAsync(string url)
    {
        using var client = new HttpClient();
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < TimeSpan.FromMinutes(1); await Task.Delay(200))
        {
            if (
                await client
                    .GetAsync(url)
                    .ContinueWith(
                        asked => asked is { IsCompletedSuccessfully: true, Result.IsSuccessStatusCode: true },
                        TaskScheduler.Default
                    )
            )
                return;
        }

        throw new TimeoutException($"{url} does not answer");
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(Folder, name), text);
        return Path.Combine(Folder, name);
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
        var peak = 0L;
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        var exit = process.WaitForExitAsync();
        while (await Task.WhenAny(exit, Task.Delay(100)) != exit)
            peak = Math.Max(peak, PeakOf(process));
        return process.ExitCode == 0
            ? new Measured(clock.Elapsed.TotalSeconds, peak, await output)
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {await errors}");
    }

    public async Task<Measured> MedianAsync(int runs, params string[] command)
    {
        var all = new List<Measured>();
        while (all.Count < runs)
            all.Add(await RunAsync(command));
        return all.OrderBy(run => run.Seconds).ElementAt(runs / 2);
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
        Directory.Delete(Folder, recursive: true);
    }

    private static long PeakOf(Process process)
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
        start.Environment["XDG_DATA_HOME"] = Folder; // A local cluster of its own.
        _started.Add(Process.Start(start)!);
        return _started[^1];
    }
}
