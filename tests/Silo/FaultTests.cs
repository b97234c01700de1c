using System.Text.Json;
using HierCache.Grains.Status;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Silo;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class FaultTests : IDisposable
{
    private const string LongWorkload = "workload.zipf.requests=14000000";
    private static readonly Lazy<string> UndisturbedCounts = new(() =>
        Replays.Counts(Replays.Run("che", LongWorkload))
    );

    private readonly Machine _machine = new();

    public void Dispose() => _machine.Dispose();

    [Theory]
    [InlineData("KILL")]
    [InlineData("TERM")]
    public async Task A_run_that_loses_a_silo_says_so_and_gives_the_undisturbed_counts(string signal)
    {
        var silos = await _machine.StartSilosAsync(3, "--cluster", "localhost");
        var run = await StartLongRunAsync("localhost", silos[1]);

        silos[0].Child.Signal(signal);

        var ended = await AssertUndisturbedAsync(run);
        Assert.Contains("starting again", ended.Errors);
        Assert.DoesNotContain(silos[0].Address, ended.Output);
        var lostSilo = await silos[0].Child.EndAsync();
        Assert.Equal(signal == "TERM", lostSilo.Code == 0);
    }

    [Fact]
    public async Task A_frozen_silo_is_given_up_and_exits_when_it_thaws()
    {
        var port = Machine.FreePort();
        await _machine.StartRedisAsync(port);
        var cluster = $"redis://127.0.0.1:{port}";
        var silos = await _machine.StartSilosAsync(3, "--cluster", cluster);
        var run = await StartLongRunAsync(cluster, silos[0]);

        silos[1].Child.Signal("STOP");
        await Machine.UntilStatus(silos[0].Admin, status => status.Silos.Count == 2, "the frozen silo is given up");
        silos[1].Child.Signal("CONT");

        await AssertUndisturbedAsync(run);
        var thawed = await silos[1].Child.EndAsync();
        Assert.Equal(1, thawed.Code);
        Assert.Contains("must be started again", thawed.Errors);
    }

    [Fact]
    public async Task A_run_goes_on_while_Redis_restarts_and_a_silo_joins()
    {
        var port = Machine.FreePort();
        var redis = await _machine.StartRedisAsync(port);
        var cluster = $"redis://127.0.0.1:{port}";
        var silos = await _machine.StartSilosAsync(2, "--cluster", cluster);
        var run = await StartLongRunAsync(cluster, silos[0]);

        redis.Signal("TERM");
        await redis.EndAsync();
        await _machine.StartRedisAsync(port);
        await _machine.StartSiloAsync("silo", "--cluster", cluster);

        await AssertUndisturbedAsync(run);
        await Machine.UntilStatus(silos[0].Admin, status => status.Silos.Count == 3, "the new silo is known");
    }

    [Fact]
    public async Task A_sweep_of_a_trace_that_loses_a_silo_keeps_every_cell()
    {
        const string Capacities = "levels.root.capacity=400 objects..2000 objects:100";
        var silos = await _machine.StartSilosAsync(2, "--cluster", "localhost");
        var trace = _machine.Scratch.PathOf("trace.bin");
        await _machine.RunAsync("generate", "che", "--set", "workload.zipf.requests=1500000", "--output", trace);
        string[] sweep = ["sweep", "che", "--trace", trace, "--vary", Capacities, "--csv"];
        var running = _machine.Start([.. sweep, "--cluster", "localhost"]);
        await Machine.UntilStatus(silos[0].Admin, EverySiloHasCells, "both silos have cells");

        silos[1].Child.Signal("KILL");

        var ended = await running.EndAsync();
        var inProcess = await _machine.RunAsync([.. sweep, "--in-process"]);
        Assert.Equal(0, ended.Code);
        Assert.Equal(inProcess.Output, ended.Output);
        Assert.Contains("starting again", ended.Errors);
    }

    [Fact]
    public async Task A_run_from_standard_input_that_loses_a_silo_exits_1_with_the_cause()
    {
        var silos = await _machine.StartSilosAsync(2, "--cluster", "localhost");
        var run = _machine.Start("run", "che", "--trace", "-", "--set", "warmup=0", "--cluster", "localhost");
        var lines = Enumerable.Range(0, 50_000).Select(step => $"{step} {step % 999} 10\n");
        await run.Process.StandardInput.WriteAsync(string.Concat(lines));
        await UntilTheRunHasBegun(silos[0]);

        silos[1].Child.Signal("KILL");
        run.Process.StandardInput.Close();

        var ended = await run.EndAsync();
        Assert.Equal(1, ended.Code);
        Assert.Equal("", ended.Output);
        Assert.Contains("can be read only once", ended.Errors);
    }

    [Theory]
    [InlineData("localhost")]
    [InlineData("redis://:hush-hush@127.0.0.1")]
    public async Task With_no_cluster_there_is_a_plain_message(string address)
    {
        var unusedPort = Machine.FreePort();

        var ended = await _machine.RunAsync("run", "--cluster", $"{address}:{unusedPort}");

        Assert.Equal(1, ended.Code);
        Assert.StartsWith("error: no cluster answers", ended.Errors);
        Assert.DoesNotContain("hush", ended.Errors);
    }

    [Fact]
    public async Task A_run_past_the_memory_budget_is_refused_and_the_silo_lives()
    {
        const string UnlimitedRoot = "levels.root.capacity=unlimited";
        const string LongProwgen = "workload.prowgen.requests=400000";
        string[][] tooLarge =
        [
            ["run", "che", "--set", UnlimitedRoot, "--set", "workload.zipf.objects=1e9"],
            ["run", "prowgen", "--set", UnlimitedRoot, "--set", LongProwgen],
            ["sweep", "prowgen", "--vary", UnlimitedRoot, "--set", LongProwgen],
        ];
        var silo = await _machine.StartSiloAsync("silo", "--memory-budget", "8MiB");
        string[] cluster = ["--cluster", $"localhost:{silo.GatewayPort}"];

        foreach (var command in tooLarge)
        {
            var refused = await _machine.RunAsync([.. command, .. cluster]);
            Assert.Equal(1, refused.Code);
            Assert.Contains("memory budget of 8 MiB", refused.Errors);
        }

        await Machine.UntilStatus(silo.Admin, status => status.Silos[0].MemoryReserved == 0, "the memory is freed");
        var small = await _machine.RunAsync(["run", "che", "--set", "workload.zipf.requests=1000", .. cluster]);
        Assert.Equal(0, small.Code);
    }

    private static bool EverySiloHasCells(ClusterStatus status) => status.Silos.All(silo => silo.Cells > 0);

    private static bool AllFiveCachesHaveRequests(ClusterStatus status) =>
        status.Caches.Count == 5 && status.Caches.All(cache => cache.Requests > 0);

    private static Task UntilTheRunHasBegun(SiloProcess watcher) =>
        Machine.UntilStatus(watcher.Admin, AllFiveCachesHaveRequests, "the run has begun");

    private static async Task<Ended> AssertUndisturbedAsync(Child run)
    {
        var ended = await run.EndAsync();
        var result = ended.Json.Deserialize(ResultJson.Default.RunResult);
        Assert.Equal(UndisturbedCounts.Value, Replays.Counts(result));
        return ended;
    }

    private async Task<Child> StartLongRunAsync(string cluster, SiloProcess watcher)
    {
        var run = _machine.Start("run", "che", "--set", LongWorkload, "--cluster", cluster, "--json");
        await UntilTheRunHasBegun(watcher);
        return run;
    }
}
