using static HierCache.Tests.Analysis.Models.Predictions;

namespace HierCache.Tests.Analysis.Models;

public class CheModelTests
{
    private const string Shorter = "workload.zipf.requests=1200000";

    [Theory]
    [InlineData("che", 0.02, Shorter)]
    [InlineData("che", 0.02, Shorter, "workload.zipf.alpha=0.6")]
    [InlineData("che", 0.02, Shorter, "workload.zipf.shift=300")]
    [InlineData("copy-down", 0.02, "placement=lce")]
    [InlineData("default", 0.03, Shorter, "levels.root.policy=lru", "levels.root.capacity=512MiB")]
    [InlineData(
        "default",
        0.03,
        Shorter,
        "levels.root.policy=lru",
        "levels.root.capacity=128MiB",
        "levels.regional.capacity=64MiB",
        "levels.edge.admit.maxSize=10kB",
        "levels.root.admit.minSize=10kB"
    )]
    [InlineData(
        "named",
        0.03,
        "workload.ttl=null",
        "caches.*.siblings=null",
        "caches.shield.policy=lru",
        "caches.shield.capacity=600MiB",
        "caches.europe.capacity=256MiB"
    )]
    [InlineData(
        "prowgen",
        0.03,
        "levels.root.policy=lru",
        "workload.prowgen.locality=0",
        "workload.prowgen.requests=400000"
    )]
    public void Che_s_model_gives_a_replay_s_misses_at_every_level(
        string scenario,
        double tolerance,
        params string[] changes
    )
    {
        var model = Predict(scenario, changes);
        var replay = Replays.Run(scenario, changes);

        Assert.Equal("che", model.Model.Name);
        foreach (var (modelled, replayed) in model.Levels.Zip(replay.Levels))
            Assert.Equal(1, (double)modelled.ForwardedRequests / replayed.ForwardedRequests, tolerance);
        Assert.Equal(replay.ByteHitRatio, model.ByteHitRatio, 0.02);
        Assert.Equal(replay.Network?.TotalTime.Mean ?? 0, model.Network?.TotalTime.Mean ?? 0, 0.004);
    }

    [Fact]
    public void Che_s_model_gives_the_printed_times_and_each_object_s_rate()
    {
        var model = Predict("che");
        Assert.Equal(150.8, model.Levels[0].CharacteristicTime.Value, 0.1);
        Assert.Equal(332.4, model.Levels[1].CharacteristicTime.Value, 1.0);

        // Equation 23, and the peak that follows from it.
        Assert.Equal(4 / (Math.E * 150.8), model.Model.Objects.Max(objects => objects.MissRates[0]), 1e-5);
        Assert.Equal(1 / (Math.E * 332.4), model.Model.CutoffFrequency.Value, 1e-5);
    }

    [Fact]
    public void The_size_that_the_advice_gives_fixes_a_root_that_is_too_small()
    {
        static IReadOnlyList<string> AdviceFor(int rootSize) =>
            Predict("che", $"levels.root.capacity={rootSize} objects").Model.Advice;

        Assert.Contains("needs more than 613 objects", AdviceFor(400)[0]);

        // The advice on the cutoff frequency is always given.
        Assert.Equal(2, AdviceFor(612).Count);
        Assert.Single(AdviceFor(614));
    }
}
