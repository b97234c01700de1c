using HierCache.Analysis.Traces;
using HierCache.Caching;
using HierCache.Workloads.Synthetic;

namespace HierCache.Tests.Workloads;

public class SyntheticTests
{
    private const string ProWGen = """
        levels: [{ name: a, capacity: 2MB }]
        workload:
          prowgen: { requests: 500000, unique: 31%, oneTimers: 70%, alpha: 0.77, tailIndex: 1.3 }
        """;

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
        for (var rank = 1; rank <= 20; rank++)
        {
            var expected = Draws * Math.Pow(rank, -alpha) / total;
            Assert.Equal(expected, counts[rank], 4 * Math.Sqrt(expected));
        }
    }

    [Fact]
    public void A_Zipf_workload_has_its_slope_rate_and_sizes()
    {
        const string Zipf = "{ objects: 20000, alpha: 0.8, requests: 500000, rate: 50 }";
        var found = Analyze("che", $"workload.zipf={Zipf}", "workload.zipf.size={ median: 8kB, sigma: 1 }");
        Assert.Equal(0.8, found.ZipfSlope.Value, 0.03);
        Assert.Equal(10_000, found.Seconds, 100.0);
        Assert.Equal(8000, found.Sizes.P50, 300.0);
        Assert.Equal(8000 * Math.Exp(0.5), found.Sizes.Mean, 500.0);
    }

    [Fact]
    public void A_shift_gives_each_edge_its_own_favourite()
    {
        var requests = Requests("che", "workload.zipf.shift=300");
        var byEdge = requests.GroupBy(request => request.Edge).OrderBy(edge => edge.Key);
        var favourites = byEdge.Select(edge => edge.CountBy(request => request.Key).MaxBy(count => count.Value).Key);
        Assert.Equal([1UL, 301, 601, 901], favourites);
    }

    [Theory]
    [InlineData("none", 0)]
    [InlineData("30%", 0.3)]
    [InlineData("complete", 1)]
    public void Overlap_is_the_share_of_objects_that_edges_have_in_common(string overlap, double share)
    {
        const string Uniform = "workload.zipf={ objects: 1000, alpha: 0, requests: 50000 }";
        var requests = Requests("che", Uniform, $"workload.overlap={overlap}");
        var edgesByObject = requests.ToLookup(request => request.Key, request => request.Edge);
        var shared = edgesByObject.Count(edges => edges.Distinct().Count() > 1);
        Assert.Equal(share, (double)shared / edgesByObject.Count, 0.04);
    }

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
        var withLocality = Replays.Run(ProWGen, "workload.prowgen.locality=30%");
        var withoutLocality = Replays.Run(ProWGen, "workload.prowgen.locality=0");
        Assert.True(withLocality.HitRatio > withoutLocality.HitRatio + 0.1);

        var popularAreLarge = Analyze(ProWGen, "workload.prowgen.correlation=0.5");
        var popularAreSmall = Analyze(ProWGen, "workload.prowgen.correlation=-0.5");
        Assert.True(popularAreLarge.Bytes > 3 * popularAreSmall.Bytes);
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
