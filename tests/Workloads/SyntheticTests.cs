using HierCache.Analysis.Traces;
using HierCache.Caching;
using HierCache.Workloads.Synthetic;

namespace HierCache.Tests.Workloads;

public class SyntheticTests
{
    private const string ProWGen =
        "{ levels: [{ name: a, capacity: 2MB }], workload: { prowgen: { requests: 500000, unique: 31%, oneTimers: 70%, alpha: 0.77, tailIndex: 1.3 } } }";

    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    [InlineData(1)]
    [InlineData(2.5)]
    public void Ranks_are_drawn_in_proportion_to_their_weights(double alpha)
    {
        const int Draws = 200_000;
        var sampler = new ZipfSampler(20, alpha);
        var random = new SplitMix(1, RandomPurpose.Popularity);
        var counts = new int[21];
        for (var draw = 0; draw < Draws; draw++)
            counts[sampler.Next(ref random)]++;

        var total = Enumerable.Range(1, 20).Sum(rank => Math.Pow(rank, -alpha));
        Assert.All(Enumerable.Range(1, 20), rank =>
        {
            var expected = Draws * Math.Pow(rank, -alpha) / total;
            Assert.Equal(expected, counts[rank], 4 * Math.Sqrt(expected));
        });
    }

    [Fact]
    public void A_Zipf_workload_has_its_slope_rate_and_sizes()
    {
        var found = Analyze(
            "che",
            "workload.zipf={ objects: 20000, alpha: 0.8, requests: 500000, rate: 50, size: { median: 8kB, sigma: 1 } }"
        );
        Assert.Equal(0.8, found.ZipfSlope.Value, 0.03);
        Assert.Equal(10_000, found.Seconds, 100.0);
        Assert.Equal(8000, found.Sizes.P50, 300.0);
        Assert.Equal(8000 * Math.Exp(0.5), found.Sizes.Mean, 500.0);
    }

    [Fact]
    public void A_shift_gives_each_edge_its_own_favourite() =>
        Assert.Equal(
            [1UL, 301, 601, 901],
            Requests("che", "workload.zipf.shift=300")
                .GroupBy(request => request.Edge)
                .OrderBy(edge => edge.Key)
                .Select(edge => edge.CountBy(request => request.Key).MaxBy(count => count.Value).Key)
        );

    [Theory]
    [InlineData("none", 0)]
    [InlineData("30%", 0.3)]
    [InlineData("complete", 1)]
    public void Overlap_is_the_share_of_objects_that_edges_have_in_common(string overlap, double share) =>
        Assert.Equal(
            share,
            Requests("che", "workload.zipf={ objects: 1000, alpha: 0, requests: 50000 }", $"workload.overlap={overlap}")
                .GroupBy(request => request.Key)
                .Average(same => same.DistinctBy(request => request.Edge).Count() > 1 ? 1.0 : 0),
            0.04
        );

    [Fact]
    public void ProWGen_has_the_shape_of_Williamson_s_table_VIII()
    {
        var found = Analyze(ProWGen);
        Assert.Equal((500_000, 155_000, 108_500), (found.Requests, found.Objects, found.OneTimers));
        Assert.Equal(0.77, found.ZipfSlope.Value, 0.01);
        Assert.Equal(1.3, found.TailIndex.Value, 0.06);
        Assert.Equal(3815, found.Sizes.P50, 60.0);
        Assert.Equal(10_850, found.Sizes.Mean, 1100.0);
    }

    [Fact]
    public void Locality_raises_hits_and_correlation_moves_bytes()
    {
        Assert.True(
            Replays.Run(ProWGen, "workload.prowgen.locality=30%").HitRatio
                > Replays.Run(ProWGen, "workload.prowgen.locality=0").HitRatio + 0.1
        );
        Assert.True(
            Analyze(ProWGen, "workload.prowgen.correlation=0.5").Bytes
                > 3 * Analyze(ProWGen, "workload.prowgen.correlation=-0.5").Bytes
        );
    }

    [Fact]
    public void Shares_that_no_workload_can_have_are_refused() =>
        Assert.Contains("Lower unique", Replays.Refusal(ProWGen, "workload.prowgen.unique=90%"));

    internal static TraceAnalysis Analyze(string scenario, params string[] changes) =>
        TraceAnalysis.Of(Replays.Read(scenario, changes).Source, 1_000_000, null, Replays.Cancel);

    private static Request[] Requests(string scenario, params string[] changes)
    {
        using var reader = Replays.Plan(scenario, [.. changes, "warmup=0"]).OpenBatches();
        return reader.Read(new Request[50_000]).Requests.ToArray();
    }
}
