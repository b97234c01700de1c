using HierCache.Caching;
using HierCache.Client.Clusters;
using HierCache.Grains;
using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Sweeps;

namespace HierCache.Tests.Grains;

/// <summary>What comes back from a cell on a silo. Bad input is reported as that, and never as a lost silo.</summary>
public sealed class CellTests(TwoSilos silos) : IClassFixture<TwoSilos>
{
    private const string Tree = "levels: [{ name: edge, capacity: 10 objects }]";

    [Fact]
    public async Task Its_result_also_has_the_hit_ratios_from_empty_caches()
    {
        using var scratch = new Scratch();
        var scenario = Replays.Read($"{Tree}\nworkload: {{ trace: '{scratch.Write("a\nb\na\nb\n")}' }}\nwarmup: 2");
        var runner = await GrainCellRunner.CreateAsync(silos.Grains, new Recovery(Assert.Fail), Replays.Cancel);

        var result = await runner.RunAsync(scenario, Replays.Cancel);

        Assert.Equal((1, 0.5, 0.5), (result.HitRatio, result.FromEmpty.HitRatio, result.FromEmpty.ByteHitRatio));
    }

    [Fact]
    public async Task Bad_input_in_a_replay_is_no_outage()
    {
        using var scratch = new Scratch();
        var timeless = Replays.Read($"{Tree}\nworkload: {{ trace: '{scratch.Write("a\nb\na\n")}', ttl: 10s }}");
        List<string> warnings = [];
        var runner = await GrainCellRunner.CreateAsync(silos.Grains, new Recovery(warnings.Add), Replays.Cancel);

        var error = await Assert.ThrowsAsync<BadInputException>(() => runner.RunAsync(timeless, Replays.Cancel));

        Assert.Contains("no times", error.Message);
        Assert.Empty(warnings);
    }

    [Fact]
    public async Task A_scenario_that_the_silo_refuses_is_bad_input()
    {
        var cell = silos.Grains.GetGrain<ICellGrain>(new SpreadKey(SpreadKey.NewFamily(), 0, 1, "cell").ToString());

        await cell.Start(Protocol.Version, $"{Tree}\ncolour: red", withStreams: false, recording: null);
        var status = await cell.Watch();

        Assert.Contains("colour", Assert.Throws<BadInputException>(() => status.ResultIfEnded()).Message);
    }

    // A command that fails in one cell closes its session while others are still running.
    [Fact]
    public async Task A_cell_that_outlives_its_session_does_not_start_again()
    {
        var session = await GrainSession.EmbedAsync(Replays.Cancel);
        var call = new TaskCompletionSource<int>();
        var attempts = 0;
        var cell = session.Recovery.RunAsync(
            _ => ++attempts == 1 ? call.Task : Task.FromResult(0),
            whyNotAgain: null,
            Replays.Cancel
        );

        await session.DisposeAsync();
        call.SetException(new SiloUnavailableException());

        await Assert.ThrowsAsync<SiloUnavailableException>(() => cell);
        Assert.Equal(1, attempts);
    }
}
