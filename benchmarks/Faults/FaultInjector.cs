using System.Diagnostics;

namespace HierCache.Benchmarks.Faults;

/// <summary>Causes one fault at a time, and waits for the cluster to recover before the next.</summary>
internal sealed class FaultInjector(Cluster cluster, Firewall firewall, Random random)
{
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(5);

    private readonly List<string> _caused = [];
    private readonly Durations _recoveries = new();

    /// <summary>The fault that is under way when the time is up is finished.</summary>
    public async Task RunAsync(TimeSpan duration)
    {
        var clock = Stopwatch.StartNew();
        await RestAsync();
        foreach (var fault in Schedule().TakeWhile(_ => clock.Elapsed < duration))
        {
            await CauseAsync(fault);
            await RestAsync();
        }
    }

    public void Report()
    {
        var counts = _caused.Order().CountBy(name => name).Select(kind => $"{kind.Key}: {kind.Value}");
        Bench.Report("Faults", string.Join(", ", counts));
        Bench.Report("Returns to one cluster", _recoveries);
    }

    private static async Task KillAsync(Server server, TimeSpan spell)
    {
        await server.KillAsync();
        await Task.Delay(spell);
        server.Start();
    }

    private static async Task FreezeAsync(ServingSilo victim, TimeSpan spell)
    {
        victim.Server.Freeze();
        await Task.Delay(spell);
        victim.Server.Thaw();
    }

    private async Task CutOffAsync(ServingSilo victim, TimeSpan spell)
    {
        await firewall.CutOffAsync(victim);
        await Task.Delay(spell);
        await firewall.HealAsync();
    }

    private async Task RestartAsync(ServingSilo victim, TimeSpan spell)
    {
        await cluster.StopAsync(victim);
        await Task.Delay(spell);
        victim.Server.Start();
    }

    /// <summary>Rounds of every kind in a random order, so that a run of a few minutes misses none.</summary>
    private IEnumerable<Fault> Schedule()
    {
        // Orleans can take 40 seconds to vote a silent silo out, so long spells end on both sides of that.
        Fault[] round =
        [
            new("kill", 0, 15, (victim, spell) => KillAsync(victim.Server, spell)),
            new("short freeze", 1, 8, FreezeAsync),
            new("long freeze", 20, 55, FreezeAsync),
            new("short cut", 1, 8, CutOffAsync),
            new("long cut", 20, 55, CutOffAsync),
            new("clean restart", 0, 3, RestartAsync),
            new("empty Redis", 0, 15, (_, spell) => KillAsync(cluster.Redis, spell), HasVictim: false),
        ];
        while (true)
        {
            random.Shuffle(round);
            foreach (var fault in round)
                yield return fault;
        }
    }

    private async Task CauseAsync(Fault fault)
    {
        var victim = cluster.Silos[random.Next(Cluster.Size)];
        var seconds = random.Next(fault.MinSeconds, fault.MaxSeconds + 1);
        var description = fault.HasVictim ? $"{fault.Name} of {victim.Name}" : fault.Name;
        _caused.Add(fault.Name);
        if (fault.HasVictim)
            victim.MarkVictim();

        cluster.Timeline.Announce($"{description}, for {seconds} s");
        await fault.CauseAsync(victim, TimeSpan.FromSeconds(seconds));

        cluster.Timeline.Announce($"recovering from {description}");
        var clock = Stopwatch.StartNew();
        if (await RecoverAsync())
            _recoveries.Add(clock.Elapsed, description);
        cluster.Timeline.Announce($"calm after {description}");
    }

    // A silo can also exit, or be voted out, some seconds after the cluster seemed whole.
    private async Task RestAsync()
    {
        await Task.Delay(Calm);
        await RecoverAsync();
    }

    /// <summary>Ends a victim's fault once the cluster is whole. False if the cluster was replaced.</summary>
    private async Task<bool> RecoverAsync()
    {
        var isWhole = await cluster.UntilWholeAsync();
        if (!isWhole)
            await cluster.ReplaceAsync();
        foreach (var silo in cluster.Silos)
            silo.MarkHealthy();
        return isWhole;
    }

    private sealed record Fault(
        string Name,
        int MinSeconds,
        int MaxSeconds,
        Func<ServingSilo, TimeSpan, Task> CauseAsync,
        bool HasVictim = true
    );
}
