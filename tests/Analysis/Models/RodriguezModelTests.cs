using static HierCache.Tests.Analysis.Models.Predictions;

namespace HierCache.Tests.Analysis.Models;

public class RodriguezModelTests
{
    private static readonly string[] SmallWorkload =
    [
        "workload.zipf.requests=300000",
        "workload.zipf.objects=20000",
        "workload.updatePeriod=10min",
        "warmup=10min",
        "window=1",
        "workload.zipf.size.sigma=0.7",
    ];

    [Theory]
    [InlineData("levels.*.cooperation=null")]
    [InlineData("seed=1")]
    [InlineData("levels.2=null", "levels.1=null", "levels.0.cooperation={ group: 64 }")]
    public void Rodriguez_s_model_gives_a_replay_s_hits_times_and_traffic(params string[] scheme)
    {
        string[] changes = [.. scheme, .. SmallWorkload];
        var model = Predict("hybrid", changes);
        var replay = Replays.Run("hybrid", changes);

        Assert.Equal("rodriguez", model.Model.Name);
        foreach (var (modelled, replayed) in model.Levels.Zip(replay.Levels))
        {
            var modelledShare = (double)modelled.SiblingHits / model.Requests;
            var replayedShare = (double)replayed.SiblingHits / replay.Requests;
            Assert.Equal(replayedShare, modelledShare, 0.006);
        }

        Assert.Equal(replay.HitRatio, model.HitRatio, 0.005);
        Assert.Equal(1, model.Network.ConnectionTime.Mean / replay.Network.ConnectionTime.Mean, 0.01);
        Assert.Equal(replay.Network.LookupTime.Mean, model.Network.LookupTime.Mean, 0.002);
        Assert.Equal(1, model.Network.TransmissionTime.Mean / replay.Network.TransmissionTime.Mean, 0.05);
    }

    [Fact]
    public void At_the_paper_s_size_four_caches_connect_fastest_and_an_overload_is_named()
    {
        var schemes = Predict("papers/rodriguez").Model.Schemes;
        Assert.Equal(4, schemes.MinBy(scheme => scheme.ConnectionTime).Group);

        var overloaded = Predict("papers/rodriguez", "topology.oary.bandwidth.international=100Mbps");
        var warning = Assert.Single(overloaded.Warnings);
        Assert.Contains("'international' is overloaded", warning);
    }
}
