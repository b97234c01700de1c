using HierCache.Grains.Replay;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Grains;

[Trait("Category", "Slow")]
public class BadStreamTests(TwoSilosWithBadStreams cluster) : IClassFixture<TwoSilosWithBadStreams>
{
    [Theory]
    [InlineData("default", "workload.zipf.requests=400000", "levels.root.policy=lru")]
    [InlineData("che", "workload.zipf.requests=12000", "levels.edge.cooperation.lookup=digest")]
    public async Task Lost_repeated_and_late_events_change_no_count(string scenario, params string[] changes)
    {
        var faultsBefore = cluster.Faults;
        var plan = Replays.Plan(scenario, [.. changes, "window=64"]);

        await cluster.AssertSameCountsAsInProcess(plan);

        Assert.True(cluster.Faults > faultsBefore + 20);
    }

    [Fact]
    public async Task A_run_whose_console_went_away_is_cleaned_up()
    {
        const string RunId = "abandoned";
        var scenario = Replays.Read("che", "workload.zipf=null", "workload.trace=never-read");
        var plan = new ReplayPlan(scenario, new Calibration(DistinctBytes: 0, WarmupRequests: 0, Window: 1));
        var setup = RunMessages.SetupFor(plan, tapsMisses: false);

        await cluster.Grains.GetGrain<IClientGrain>(RunId).Start(setup);

        await cluster.UntilActivations(RunId, count: 6, "the run has its grains");
        await cluster.UntilActivations(RunId, count: 0, "the grains are gone");
    }
}
