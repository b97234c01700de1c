using HierCache.Caching;
using HierCache.Grains.Replay;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Grains;

public class GrainReplayTests(TwoSilos cluster) : IClassFixture<TwoSilos>
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 42)];

    [Theory, MemberData(nameof(Seeds))]
    public Task Grains_give_the_in_process_counts(int seed)
    {
        var scenario = RandomScenarios.Make(seed, requests: 3000);
        return cluster.AssertSameCountsAsInProcess(Replays.Plan(scenario));
    }

    [Theory]
    [InlineData("placement=lce")]
    [InlineData("placement=mcd")]
    [InlineData("levels.edge.cooperation.lookup=digest")]
    public async Task Grains_give_the_in_process_disk_writes(string change)
    {
        string[] small = ["workload.zipf.requests=5000", "levels.*.capacity=1MB", "window=16"];
        var plan = Replays.Plan("default", [.. small, "levels.*.storage=disk", change]);

        var result = await cluster.AssertSameCountsAsInProcess(plan);

        Assert.All(result.Levels, level => Assert.True(level.Disk.WrittenBytesPerDay > 0));
    }

    [Fact]
    public async Task A_tree_of_many_batches_spreads_over_both_silos()
    {
        var plan = Replays.Plan("default", "workload.zipf.requests=300000");

        var result = await cluster.AssertSameCountsAsInProcess(plan);

        var cachesPerSilo = result.Caches.CountBy(cache => cache.Silo).Select(silo => silo.Value);
        Assert.Equal([5, 6], cachesPerSilo.Order());
    }

    [Fact]
    public async Task A_trace_is_fed_from_the_console()
    {
        using var scratch = new Scratch();
        var lines = Enumerable.Range(0, 100_000).Select(step => $"{step} {step * 7919L % 1000} 100\n").ToArray();
        lines[7] = "junk\n";
        var trace = scratch.Write(string.Concat(lines));
        var plan = Replays.Plan("che", "workload.zipf=null", $"workload.trace='{trace}'");

        var result = await cluster.AssertSameCountsAsInProcess(plan);

        Assert.Equal(1, result.Input.Skipped["malformed"]);
    }

    [Theory]
    [InlineData("policy: lru }")]
    [InlineData("policy: belady }, { name: root, capacity: 2MB }")]
    [InlineData("cooperation: { lookup: digest } }, { name: root, capacity: 2MB }")]
    [InlineData("cooperation: { lookup: hash, group: 1, bySize: [{ minSize: 5kB, group: 2 }] } }")]
    public async Task The_purges_of_a_served_log_reach_grains_and_are_no_requests(string rest)
    {
        var log = Repository.PathOf("tests/released/0.2-served.log.gz");
        var scenario = $"levels: [{{ name: edge, caches: 2, capacity: 600kB, {rest}]";

        var result = await cluster.AssertSameCountsAsInProcess(Replays.Plan(scenario, $"workload.trace='{log}'"));

        Assert.Equal(result.Input.Lines - result.Input.Skipped.Values.Sum(), result.Requests);
    }

    [Theory]
    [InlineData(64, "query")]
    [InlineData(256, "digest")]
    public Task Siblings_that_all_ask_one_another_finish(int caches, string lookup)
    {
        var scenario = $$"""
            levels: [{ name: edge, caches: {{caches}}, capacity: 20 objects, cooperation: { lookup: {{lookup}} } }]
            workload: { zipf: { objects: 5000, alpha: 0.8, requests: 20000 } }
            window: 1024
            """;
        return cluster.AssertSameCountsAsInProcess(Replays.Plan(scenario));
    }

    [Fact]
    public Task Runs_that_share_the_cluster_do_not_touch_one_another()
    {
        var seeds = Enumerable.Range(1, 4);
        var plans = seeds.Select(seed => Replays.Plan("che", "workload.zipf.requests=100000", $"seed={seed}"));
        return Task.WhenAll(plans.Select(cluster.AssertSameCountsAsInProcess));
    }

    [Fact]
    public async Task A_cancelled_run_frees_its_grains()
    {
        using var cancel = new CancellationTokenSource();
        var plan = Replays.Plan("che", "workload.zipf.requests=1e12");
        var observers = new ReplayObservers(progress =>
        {
            if (progress.Requests > 0)
                cancel.CancelAfter(0);
        });

        var run = GrainReplay.RunAsync(cluster.Grains, plan, observers, cancel.Token);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
        await cluster.UntilActivations(keyPrefix: "", count: 0, "the grains are gone");
    }

    [Fact]
    public async Task Bad_input_found_on_a_silo_is_still_bad_input()
    {
        var plan = Replays.Plan("che", "workload.zipf.requests=10", "warmup=10");

        var run = GrainReplay.RunAsync(cluster.Grains, plan, ReplayObservers.None, Replays.Cancel);

        await Assert.ThrowsAsync<BadInputException>(() => run);
    }

    [Theory]
    [InlineData("workload: { trace: some.log }", "reads no files")]
    [InlineData("keyOfLaterRelease: 1", "keyOfLaterRelease")]
    public async Task A_silo_says_why_it_refuses_a_scenario(string more, string cause)
    {
        var setup = RunMessages.SetupFor(Replays.Plan("che"), tapsMisses: false) with
        {
            Scenario = $"levels: [{{ name: a, capacity: 1MB }}]\n{more}",
        };
        var client = cluster.Grains.GetGrain<IClientGrain>(cause.Replace(' ', '-'));

        var error = await Assert.ThrowsAsync<RunException>(() => client.Start(setup));

        Assert.Contains(cause, error.Message);
        await client.Stop();
    }
}
