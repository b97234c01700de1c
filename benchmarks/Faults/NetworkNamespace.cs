using System.Diagnostics;

namespace HierCache.Benchmarks.Faults;

/// <summary>Runs this program again in a new network namespace, which has only loopback and ends with it.</summary>
internal static class NetworkNamespace
{
    private const string OuterVariable = "BENCHMARK_OUTER_NETWORK";

    /// <summary>Whether <see cref="RerunInsideAsync"/> started this process, and its network is new.</summary>
    public static bool IsInside => Environment.GetEnvironmentVariable(OuterVariable) is { } outer && outer != Current;

    private static string? Current => new FileInfo("/proc/self/ns/net").LinkTarget;

    /// <summary>Returns the exit status.</summary>
    public static async Task<int> RerunInsideAsync()
    {
        var start = new ProcessStartInfo("unshare", ["--net", "dotnet", .. Environment.GetCommandLineArgs()]);
        start.Environment[OuterVariable] = Current;
        using var process = Process.Start(start)!;
        await process.WaitForExitAsync();
        return process.ExitCode;
    }
}
