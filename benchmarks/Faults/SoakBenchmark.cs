namespace HierCache.Benchmarks.Faults;

/// <summary>
/// Loads three silos through random faults while objects change and are purged. No silo may serve a purged or a wrong
/// body, and a healthy silo may fail no request. The seed fixes the faults, but not how requests interleave.
/// </summary>
internal sealed class SoakBenchmark(Bench bench)
{
    private const int Objects = 2000;
    private const double SlowShare = 0.2;

    public async Task RunAsync(int minutes = 10, int? seed = null)
    {
        if (!CanRun())
        {
            Environment.ExitCode = 2;
            return;
        }

        if (!NetworkNamespace.IsInside)
        {
            Environment.ExitCode = await NetworkNamespace.RerunInsideAsync();
            return;
        }

        await bench.RunAsync("ip", "link", "set", "lo", "up");
        await SoakAsync(TimeSpan.FromMinutes(minutes), seed ?? Random.Shared.Next(100_000));
    }

    private static bool CanRun()
    {
        if (!Environment.IsPrivilegedProcess)
            Console.Error.WriteLine("This benchmark needs root, to create a network namespace and a firewall in it.");
        var hasTools = Tools.AreInstalled("redis-server", "unshare", "setpriv", "ip", "nft");
        return hasTools && Environment.IsPrivilegedProcess;
    }

    // One object in fifty has 300 to 900 kB, and the others 1 to 31 kB.
    private static int SizeOf(int id) => id % 50 == 7 ? 300_000 * (1 + id % 7 % 3) : 1000 * (1 + id % 31);

    // A rank drawn as N * u^3 follows Zipf's law with a slope of 2/3.
    private static int PickObject(Random random) => (int)(Objects * Math.Pow(random.NextDouble(), 3));

    private async Task SoakAsync(TimeSpan duration, int seed)
    {
        Bench.Report("Seed", seed);
        var catalog = new Catalog(Objects, SizeOf);
        await using var origin = new Origin(catalog, SlowShare);
        await origin.StartAsync();
        var cluster = new Cluster(bench, origin, edgeCapacity: "16MiB", ownGroups: true);
        var firewall = new Firewall(bench, cluster);
        await firewall.InstallAsync();
        await cluster.StartAsync();

        var seeds = new Random(seed);
        var floors = new VersionFloors();
        var clients = new Clients(cluster, catalog, floors);
        var publisher = new Publisher(cluster, catalog, origin, floors, clients);
        var faults = new FaultInjector(cluster, firewall, new Random(seeds.Next()));
        using var stop = new CancellationTokenSource();
        var load = clients.LoadAsync(PickObject, seeds, stop.Token);
        var purges = publisher.RunAsync(PickObject, new Random(seeds.Next()), stop.Token);
        await faults.RunAsync(duration);
        await stop.CancelAsync();
        await Task.WhenAll(load, purges);

        faults.Report();
        publisher.Report();
        clients.Report(bench);
        cluster.Report();
    }
}
