using HierCache.Analysis.Models;
using HierCache.Caching;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Analysis;

public class ModelTests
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
        Assert.All(model.Levels.Zip(replay.Levels), pair =>
            Assert.Equal(1, (double)pair.First.ForwardedRequests / pair.Second.ForwardedRequests, tolerance)
        );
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
    public void The_size_that_the_advice_gives_mends_a_root_that_is_too_small()
    {
        Assert.Contains(
            "needs more than 613 objects",
            Predict("che", "levels.root.capacity=400 objects").Model.Advice[0]
        );
        Assert.Equal(
            (2, 1),
            (
                Predict("che", "levels.root.capacity=612 objects").Model.Advice.Count,
                Predict("che", "levels.root.capacity=614 objects").Model.Advice.Count
            )
        );
    }

    [Theory]
    [InlineData("levels.*.cooperation=null")]
    [InlineData("seed=1")]
    [InlineData("levels.2=null", "levels.1=null", "levels.0.cooperation={ group: 64 }")]
    public void Rodriguez_s_model_gives_a_replay_s_hits_times_and_traffic(params string[] changes)
    {
        changes =
        [
            .. changes,
            "workload.zipf.requests=300000",
            "workload.zipf.objects=20000",
            "workload.updatePeriod=10min",
            "warmup=10min",
            "window=1",
            "workload.zipf.size.sigma=0.7",
        ];
        var model = Predict("hybrid", changes);
        var replay = Replays.Run("hybrid", changes);

        Assert.Equal("rodriguez", model.Model.Name);
        Assert.All(model.Levels.Zip(replay.Levels), pair =>
            Assert.Equal(
                (double)pair.Second.SiblingHits / replay.Requests,
                (double)pair.First.SiblingHits / model.Requests,
                0.006
            )
        );
        Assert.Equal(replay.HitRatio, model.HitRatio, 0.005);
        Assert.Equal(1, model.Network.ConnectionTime.Mean / replay.Network.ConnectionTime.Mean, 0.01);
        Assert.Equal(replay.Network.LookupTime.Mean, model.Network.LookupTime.Mean, 0.002);
        Assert.Equal(1, model.Network.TransmissionTime.Mean / replay.Network.TransmissionTime.Mean, 0.05);
    }

    [Fact]
    public void At_the_paper_s_size_four_caches_connect_fastest_and_an_overload_is_named()
    {
        Assert.Equal(4, Predict("papers/rodriguez").Model.Schemes.MinBy(scheme => scheme.ConnectionTime).Group);
        Assert.Contains(
            "'international' is overloaded",
            Assert.Single(Predict("papers/rodriguez", "topology.oary.bandwidth.international=100Mbps").Warnings)
        );
    }

    [Theory]
    [InlineData("che", "placement=lcd", "placement lcd")]
    [InlineData("che", "levels.root.policy=gds", "policy gds at root")]
    [InlineData("che", "levels.edge.cooperation.group=2", "cooperation at edge")]
    [InlineData("che", "workload.ttl=1h", "ttl")]
    [InlineData("hybrid", "levels.regional.capacity=1GB", "a limited capacity at regional")]
    [InlineData("hybrid", "levels.regional.cooperation.lookup=hash", "lookup: hash")]
    [InlineData("hybrid", "levels.regional.cooperation.group=3", "does not divide")]
    public void What_no_model_covers_is_named_and_gets_no_number(string scenario, string change, string part) =>
        Assert.Contains(part, Assert.Throws<BadInputException>(() => Predict(scenario, change)).Message);

    private static RunResult Predict(string scenario, params string[] changes) =>
        Predictor.Predict(Replays.Read(scenario, changes), Replays.Cancel);
}
