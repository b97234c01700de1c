using System.Net.NetworkInformation;

namespace HierCache.Benchmarks;

/// <summary>Replays on one, two and three silo processes. Bytes are all that crossed loopback, the console's requests included.</summary>
internal sealed class ClusterBenchmark(Bench bench)
{
    public async Task RunAsync()
    {
        for (var silos = 1; silos <= 3; silos++)
        {
            var admin = $"http://127.0.0.1:{Bench.FreePort()}";
            bench.Start(
                Bench.HierCache(
                    "silo",
                    "--cluster=localhost",
                    $"--silo-port={Bench.FreePort()}",
                    $"--gateway-port={Bench.FreePort()}",
                    $"--admin={admin}"
                )
            );
            await Bench.UntilItAnswersAsync($"{admin}/readyz");
            await ReplayAsync("che"); // Lets the new silo compile its code.
            Bench.Report(
                $"Che's tree, silos: {silos}",
                await ReplayAsync("che", "--set=workload.zipf.requests=20000000")
            );
        }

        Bench.Report("4,161 caches, silos: 3", await ReplayAsync(bench.Write("wide.yaml", Scenarios.WideTree)));
    }

    private static long LoopbackBytes() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .Single(found => found.NetworkInterfaceType == NetworkInterfaceType.Loopback)
            .GetIPStatistics()
            .BytesSent;

    private async Task<string> ReplayAsync(params string[] arguments)
    {
        var before = LoopbackBytes();
        var run = await bench.RunAsync(Bench.HierCache(["run", "--cluster=localhost", "--json", .. arguments]));
        return $"{run.Pace} | {(LoopbackBytes() - before) / run.Requests:0.0} bytes a request";
    }
}
