using System.Diagnostics;

namespace HierCache.Benchmarks.Faults;

/// <summary>Restarts three silos in turn under load, and measures how much of the root's contents survives.</summary>
internal sealed class RollingBenchmark(Bench bench)
{
    private const int Objects = 10_000;
    private const double Target = 0.9;

    private static readonly TimeSpan SteadyTime = TimeSpan.FromSeconds(10);

    public async Task RunAsync()
    {
        if (!Tools.AreInstalled("redis-server"))
        {
            Environment.ExitCode = 2;
            return;
        }

        var catalog = new Catalog(Objects, SizeOf);
        await using var origin = new Origin(catalog, slowShare: 0);
        await origin.StartAsync();
        var cluster = new Cluster(bench, origin, edgeCapacity: "1MiB", ownGroups: false);
        await cluster.StartAsync();
        var clients = new Clients(cluster, catalog, new VersionFloors());
        cluster.Timeline.Announce("warming");
        await clients.SweepAsync();

        cluster.Timeline.Announce("steady load");
        using var stop = new CancellationTokenSource();
        var load = clients.LoadAsync(random => random.Next(Objects), new Random(1), stop.Token);
        var before = await RootHitRatioAsync(clients, origin, () => Task.Delay(SteadyTime));
        origin.Sent.Clear();
        var during = await RootHitRatioAsync(clients, origin, () => RestartAllAsync(cluster));
        await stop.CancelAsync();
        await load;

        // Finds the lost objects that the load has not asked for.
        cluster.Timeline.Announce("asking for every object");
        await clients.SweepAsync();
        await cluster.UntilWholeAsync();

        Bench.Report("The root's hit ratio", $"{100 * before:0.0}% before, {100 * during:0.0}% during the restart");
        Bench.Report(
            "Objects sent again",
            $"{origin.Sent.Count:N0} of {Objects:N0}, in {origin.Sent.Values.Sum():N0} responses"
        );
        ReportKept("Hits kept during the restart", during / before);
        ReportKept("Objects kept", 1 - (double)origin.Sent.Count / Objects);
        clients.Report(bench);
        cluster.Report();
    }

    private static int SizeOf(int id) => id % 1000 == 0 ? 2_000_000 : 10_000;

    /// <summary>Counted at the origin, so that a request which passes over an absent root is a miss too.</summary>
    private static async Task<double> RootHitRatioAsync(Clients clients, Origin origin, Func<Task> period)
    {
        var edgeMissesBefore = clients.EdgeMisses;
        var fetchesBefore = origin.Requests;
        await period();
        var edgeMisses = clients.EdgeMisses - edgeMissesBefore;
        var fetches = origin.Requests - fetchesBefore;
        return 1 - (double)fetches / edgeMisses;
    }

    private static async Task RestartAllAsync(Cluster cluster)
    {
        foreach (var silo in cluster.Silos)
        {
            cluster.Timeline.Announce($"restart of {silo.Name}");
            silo.MarkVictim();
            var clock = Stopwatch.StartNew();
            await cluster.StopAsync(silo);
            var stopSeconds = clock.Elapsed.TotalSeconds;

            clock.Restart();
            silo.Server.Start();
            var isReady = await cluster.UntilReadyAsync(silo);
            if (!isReady)
                return;
            silo.MarkHealthy();
            var startSeconds = clock.Elapsed.TotalSeconds;
            Bench.Report($"Restart of {silo.Name}", $"stopped in {stopSeconds:0.0} s, ready in {startSeconds:0.0} s");
        }
    }

    private void ReportKept(string what, double share)
    {
        var meetsTarget = share >= Target;
        Bench.Report(what, $"{100 * share:0.0}%, against a target of {100 * Target:0}%");
        if (!meetsTarget)
            bench.Fail();
    }
}
