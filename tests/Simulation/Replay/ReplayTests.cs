using HierCache.Scenarios;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Simulation.Replay;

public class ReplayTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 70)];

    public static TheoryData<string> BuiltIns =>
        [.. ScenarioText.BuiltInNames.Where(name => !name.StartsWith("default-", StringComparison.Ordinal))];

    [Fact]
    public void Che_s_tree_gives_the_paper_s_characteristic_times()
    {
        var result = Replays.Run("che", "workload.zipf.requests=1000000");
        Assert.Equal(750_000, result.Requests);
        Assert.Equal(0.4306, result.Levels[0].HitRatio, 0.003);
        Assert.Equal(151, result.Levels[0].CharacteristicTime.Value, 2.0);
        Assert.Equal(332.4, result.Levels[1].CharacteristicTime.Value, 5.0);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Every_request_is_served_exactly_once(int seed)
    {
        var result = Replays.Run(RandomScenarios.Make(seed));

        Assert.Equal(6000, result.Requests + result.WarmupRequests);
        var hits = result.Caches.Sum(cache => cache.Hits + cache.SiblingHits);
        var hitBytes = result.Caches.Sum(cache => cache.HitBytes + cache.SiblingHitBytes);
        Assert.Equal(result.Requests, hits + result.Origin.Requests);
        Assert.Equal(result.Bytes, hitBytes + result.Origin.Bytes);

        var childrenByParent = result.Caches.Where(cache => cache.Parent is not null).GroupBy(cache => cache.Parent);
        foreach (var children in childrenByParent)
        {
            var parent = result.Caches.Single(cache => cache.Name == children.Key);
            Assert.Equal(children.Sum(child => child.ForwardedRequests), parent.Requests);
        }
    }

    [Theory]
    [InlineData("lce")]
    [InlineData("prob")]
    public void Caches_that_decide_alone_do_what_the_walk_would_have_them_do(string placement)
    {
        string[] changes =
        [
            $"placement={placement}",
            "workload.zipf.requests=30000",
            "window=1",
            "levels.*.link.delay=3ms",
        ];

        // A time to live that never runs out changes nothing, but makes the replay walk.
        var walked = Replays.Run("che", [.. changes, "workload.ttl=9999d"]);
        var independent = Replays.Run("che", changes);
        Assert.Equal(Replays.Counts(independent), Replays.Counts(walked));
    }

    [Theory]
    [InlineData("placement=lcd")]
    [InlineData("placement=filter")]
    [InlineData("levels.edge.cooperation.lookup=hash")]
    public void The_automatic_window_is_larger_than_one_and_keeps_the_hit_ratios(string change)
    {
        var auto = Replays.Run("che", "workload.zipf.requests=400000", change);
        var exact = Replays.Run("che", "workload.zipf.requests=400000", change, "window=1");
        Assert.True(auto.Window > 1);
        Assert.Equal(exact.HitRatio, auto.HitRatio, 0.005);
        Assert.All(exact.Levels.Zip(auto.Levels), pair =>
            Assert.Equal(pair.First.HitRatio, pair.Second.HitRatio, 0.005)
        );
    }

    [Fact]
    public void The_automatic_window_shrinks_for_a_trace_of_bursts()
    {
        using var scratch = new Scratch();

        // Each object is requested three times in a row.
        var lines = Enumerable.Range(0, 3000).Select(step => TraceLine(time: step, key: step / 3));
        var trace = scratch.Write(string.Concat(lines));
        var yaml = $$"""
            levels: [{ name: a, capacity: 1MB }]
            placement: lcd
            workload: { trace: '{{trace}}' }
            """;
        Assert.Equal(1, Replays.Run(yaml).Window);
    }

    [Theory]
    [InlineData("3", 7)]
    [InlineData("25%", 8)]
    [InlineData("45s", 5)]
    [InlineData("none", 10)]
    public void The_warm_up_is_replayed_but_not_counted(string warmup, int counted)
    {
        using var scratch = new Scratch();
        var lines = Enumerable.Range(0, 10).Select(step => TraceLine(time: 1000 + (10 * step), key: 1));
        var trace = scratch.Write(string.Concat(lines));
        var result = Replays.Run(
            $"{{ levels: [{{ name: a, capacity: 100% }}], workload: {{ trace: '{trace}' }}, warmup: {warmup} }}"
        );
        Assert.Equal((counted, Math.Min(counted, 9), "10B"), (result.Requests, result.Hits, result.Levels[0].Capacity));
    }

    [Fact]
    public void Counts_follow_from_the_seed_and_not_from_threads()
    {
        var plan = Replays.Plan("che", "workload.zipf.requests=200000");
        var oneThread = Replays.Run(plan);
        var twoThreads = InProcessReplay.Run(plan, ReplayObservers.None, Replays.Cancel);
        var otherSeed = Replays.Run("che", "workload.zipf.requests=200000", "seed=2");

        Assert.Equal(Replays.Counts(oneThread), Replays.Counts(twoThreads));
        Assert.NotEqual(oneThread.Hits, otherSeed.Hits);
    }

    [Theory, MemberData(nameof(BuiltIns))]
    public void A_built_in_scenario_is_valid_and_survives_being_written_out(string name)
    {
        var written = Replays.Read(name).Text.ToString();
        Assert.Equal(written, Replays.Read(written).Text.ToString());
    }

    private static string TraceLine(int time, int key) => $"{time} {key} 10\n";
}
