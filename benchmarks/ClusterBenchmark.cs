using System.Diagnostics;
using System.Net.NetworkInformation;

namespace HierCache.Benchmarks;

/// <summary>
/// Replays on one, two and three silo processes. The bytes are all that crossed loopback, including the requests that
/// the console sent.
/// </summary>
internal sealed class ClusterBenchmark(Bench bench)
{
    private readonly List<Process> _silos = [];

    private TimeSpan SiloCpu => TimeSpan.FromTicks(_silos.Sum(silo => silo.TotalProcessorTime.Ticks));

    public async Task RunAsync()
    {
        for (var silos = 1; silos <= 3; silos++)
        {
            await AddSiloAsync();
            await ReplayAsync("che"); // Lets the new silo compile its code.
            var figures = await ReplayAsync("che", "--set=workload.zipf.requests=20000000");
            Bench.Report($"Che's tree, silos: {silos}", figures);
        }

        var wideTree = bench.Write("wide.yaml", Scenarios.WideTree);
        Bench.Report("4,161 caches, silos: 3", await ReplayAsync(wideTree));
    }

    private static long LoopbackBytes()
    {
        var interfaces = NetworkInterface.GetAllNetworkInterfaces();
        var loopback = interfaces.Single(found => found.NetworkInterfaceType == NetworkInterfaceType.Loopback);
        return loopback.GetIPStatistics().BytesSent;
    }

    private async Task AddSiloAsync()
    {
        var admin = $"http://127.0.0.1:{Bench.FreePort()}";
        string[] ports = [$"--silo-port={Bench.FreePort()}", $"--gateway-port={Bench.FreePort()}"];
        _silos.Add(bench.Start(Bench.HierCache(["silo", "--cluster=localhost", .. ports, $"--admin={admin}"])));
        await Bench.UntilItAnswersAsync($"{admin}/readyz");
    }

    private async Task<string> ReplayAsync(params string[] arguments)
    {
        var bytesBefore = LoopbackBytes();
        var cpuBefore = SiloCpu;
        var run = await bench.RunAsync(Bench.HierCache(["run", "--cluster=localhost", "--json", .. arguments]));
        var bytesPerRequest = (LoopbackBytes() - bytesBefore) / run.Requests;
        var cpuPerRequest = (SiloCpu - cpuBefore).TotalNanoseconds / run.Requests;
        return $"{run.Throughput} | {bytesPerRequest:0.0} bytes and {cpuPerRequest:0} ns of the silos' CPU a request";
    }
}
