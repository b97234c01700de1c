using HierCache.Caching;
using HierCache.Grains.Replay;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Grains;

public class GrainReplayTests(TwoSilos cluster) : IClassFixture<TwoSilos>
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 42)];

    [Theory, MemberData(nameof(Seeds))]
    public Task Grains_give_the_in_process_counts(int seed) =>
        AssertSameCounts(cluster, Replays.Plan(RandomScenarios.Make(seed, requests: 3000)));

    [Fact]
    public async Task A_tree_of_many_batches_spreads_over_both_silos()
    {
        var result = await AssertSameCounts(cluster, Replays.Plan("default", "workload.zipf.requests=300000"));
        Assert.Equal([5, 6], result.Caches.CountBy(cache => cache.Silo).Select(silo => silo.Value).Order());
    }

    [Fact]
    public async Task A_trace_is_fed_from_the_console()
    {
        using var scratch = new Scratch();
        var trace = scratch.Write(
            string.Concat(
                Enumerable
                    .Range(0, 100_000)
                    .Select(step => step == 7 ? "junk\n" : $"{step} {step * 7919L % 1000} 100\n")
            )
        );
        var result = await AssertSameCounts(
            cluster,
            Replays.Plan("che", "workload.zipf=null", $"workload.trace='{trace}'")
        );
        Assert.Equal(1, result.Input.Skipped["malformed"]);
    }

    [Theory]
    [InlineData(64, "query")]
    [InlineData(256, "digest")]
    public Task Siblings_that_all_ask_one_another_finish(int caches, string lookup) =>
        AssertSameCounts(
            cluster,
            Replays.Plan(
                $$"""
                levels: [{ name: edge, caches: {{caches}}, capacity: 20 objects, cooperation: { lookup: {{lookup}} } }]
                workload: { zipf: { objects: 5000, alpha: 0.8, requests: 20000 } }
                window: 1024
                """
            )
        );

    [Fact]
    public Task Runs_that_share_the_cluster_do_not_touch_one_another() =>
        Task.WhenAll(
            Enumerable
                .Range(1, 4)
                .Select(seed =>
                    AssertSameCounts(cluster, Replays.Plan("che", "workload.zipf.requests=100000", $"seed={seed}"))
                )
        );

    [Fact]
    public async Task A_cancelled_run_frees_its_grains()
    {
        using var cancel = new CancellationTokenSource();
        var plan = Replays.Plan("che", "workload.zipf.requests=1e12");
        var observers = new ReplayObservers(progress => cancel.CancelAfter(progress.Requests > 0 ? 0 : -1));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            GrainReplay.RunAsync(cluster.Grains, plan, observers, cancel.Token)
        );
        await Child.Until(async () => await cluster.ActivationsOf("") == 0, "the grains are gone");
    }

    [Fact]
    public Task Bad_input_found_on_a_silo_is_still_bad_input() =>
        Assert.ThrowsAsync<BadInputException>(() =>
            GrainReplay.RunAsync(
                cluster.Grains,
                Replays.Plan("che", "workload.zipf.requests=10", "warmup=10"),
                ReplayObservers.None,
                Replays.Cancel
            )
        );

    [Fact]
    public async Task A_silo_refuses_a_scenario_that_names_a_file()
    {
        var setup = RunMessages.SetupFor(Replays.Plan("che"), tapsMisses: false) with
        {
            Scenario = "{ levels: [{ name: a, capacity: 1MB }], workload: { trace: some.log } }",
        };
        var client = cluster.Grains.GetGrain<IClientGrain>("names-a-file");
        Assert.Contains("reads no files", (await Assert.ThrowsAsync<RunException>(() => client.Start(setup))).Message);
        await client.Stop();
    }

    internal static async Task<RunResult> AssertSameCounts(TwoSilos cluster, ReplayPlan plan)
    {
        var result = await GrainReplay
            .RunAsync(cluster.Grains, plan, ReplayObservers.None, Replays.Cancel)
            .WaitAsync(Child.HangTimeout);
        Assert.Equal(Replays.Counts(Replays.Run(plan)), Replays.Counts(result));
        return result;
    }
}

public class BadStreamTests(TwoSilosWithBadStreams cluster) : IClassFixture<TwoSilosWithBadStreams>
{
    [Theory]
    [InlineData("default", "workload.zipf.requests=400000", "levels.root.policy=lru")]
    [InlineData("che", "workload.zipf.requests=12000", "levels.edge.cooperation.lookup=digest")]
    public async Task Lost_repeated_and_late_events_change_no_count(string scenario, params string[] changes)
    {
        var before = cluster.Faults;
        await GrainReplayTests.AssertSameCounts(cluster, Replays.Plan(scenario, [.. changes, "window=64"]));
        Assert.True(cluster.Faults > before + 20);
    }

    [Fact]
    public async Task A_run_whose_console_went_away_is_cleaned_up()
    {
        var plan = Replays.Plan("che", "workload.zipf=null", "workload.trace=never-read", "warmup=0");
        await cluster.Grains.GetGrain<IClientGrain>("abandoned").Start(RunMessages.SetupFor(plan, tapsMisses: false));
        await Child.Until(async () => await cluster.ActivationsOf("abandoned") == 6, "the run has its grains");
        await Child.Until(async () => await cluster.ActivationsOf("abandoned") == 0, "the grains are gone");
    }
}
