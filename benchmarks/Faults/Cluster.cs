using System.Diagnostics;

namespace HierCache.Benchmarks.Faults;

/// <summary>Three serving silos, and the Redis that joins them. Redis saves nothing, so it restarts empty.</summary>
internal sealed class Cluster
{
    public const int Size = 3;

    private static readonly TimeSpan WaitTimeout = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    private readonly Bench _bench;
    private readonly Violations _ownExits = new("Silos that exited by themselves");
    private readonly Violations _hungStops = new("Silos that SIGTERM did not stop");
    private readonly Violations _failedRecoveries = new("Failed recoveries");

    public Cluster(Bench bench, Origin origin, string edgeCapacity, bool ownGroups)
    {
        _bench = bench;
        var levels = $$"""
            levels:
              - { name: edge, caches: {{Size}}, capacity: {{edgeCapacity}} }
              - { name: root, capacity: 256MiB }
            """;
        var scenario = bench.Write("tree.yaml", levels);
        string[] options = [scenario, $"--origin={origin.Url}", $"--cluster=redis://127.0.0.1:{RedisPort}"];
        Silos = [.. Enumerable.Range(0, Size).Select(index => new ServingSilo(bench, index, options, ownGroups))];
        string[] redis = ["redis-server", "--bind", "127.0.0.1", "--port", $"{RedisPort}", "--save", ""];
        Redis = new Server(bench, "redis", redis);
    }

    public int RedisPort { get; } = Ports.Next();

    public Server Redis { get; }

    public IReadOnlyList<ServingSilo> Silos { get; }

    public Timeline Timeline { get; } = new();

    public async Task StartAsync()
    {
        Redis.Start();
        foreach (var silo in Silos)
            silo.Server.Start();
        if (!await UntilWholeAsync())
        {
            Report();
            throw new TimeoutException("The silos did not form a cluster.");
        }
    }

    /// <summary>Kills everything, and starts a new cluster. No silo counts as healthy meanwhile.</summary>
    public async Task ReplaceAsync()
    {
        Timeline.Announce("replacing the whole cluster");
        foreach (var silo in Silos)
        {
            silo.MarkVictim();
            await silo.Server.KillAsync();
        }

        await Redis.KillAsync();
        await StartAsync();
    }

    public async Task StopAsync(ServingSilo silo)
    {
        CountOwnExit(silo);
        if (!await silo.Server.StopAsync())
            _hungStops.Add(silo.Name);
    }

    public Task<bool> UntilReadyAsync(ServingSilo silo) => UntilAsync(() => AdminClient.WhyNotReadyAsync(silo));

    public Task<bool> UntilWholeAsync() => UntilAsync(WhyNotWholeAsync);

    public void Report()
    {
        _ownExits.Report(_bench);
        _hungStops.Report(_bench);
        _failedRecoveries.Report(_bench);
    }

    private async Task<string?> WhyNotWholeAsync()
    {
        var reasons = await Task.WhenAll(Silos.Select(silo => AdminClient.WhyNotJoinedAsync(silo, Size)));
        return reasons.FirstOrDefault(reason => reason is not null);
    }

    /// <summary>Meanwhile it restarts silos that exit, as a supervisor would. A timeout is counted.</summary>
    private async Task<bool> UntilAsync(Func<Task<string?>> whyNot)
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            foreach (var silo in Silos)
            {
                if (CountOwnExit(silo))
                    silo.Server.Start();
            }

            var reason = await whyNot();
            if (reason is null)
                return true;
            if (clock.Elapsed > WaitTimeout)
            {
                _failedRecoveries.Add($"after {clock.Elapsed.TotalSeconds:0} s, {reason} ({Timeline.Latest})");
                return false;
            }

            await Task.Delay(PollInterval);
        }
    }

    private bool CountOwnExit(ServingSilo silo)
    {
        if (silo.Server.OwnExitCode is not { } code)
            return false;
        _ownExits.Add($"{silo.Name}, with status {code} ({Timeline.Latest})");
        return true;
    }
}
