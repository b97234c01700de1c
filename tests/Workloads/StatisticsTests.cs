using HierCache.Analysis.Traces;
using HierCache.Workloads.Statistics;

namespace HierCache.Tests.Workloads;

public class StatisticsTests
{
    private const string Scenario = """
        levels: [{ name: a, capacity: 1 }]
        workload:
          zipf: { objects: 5000, alpha: 0.7, requests: 30000, size: { median: 1kB, sigma: 1 } }
        """;

    [Fact]
    public void The_miss_ratio_curve_is_what_replays_give_wherever_it_says_so()
    {
        var curves = SyntheticTests.Analyze(Scenario).LruCurve;
        var exactByObjects = curves.ByObjects.Where(point => point.Exact).ToList();
        var exactByBytes = curves.ByBytes.Where(point => point.Exact).ToList();

        Assert.True(exactByObjects.Count + exactByBytes.Count > 30);
        Assert.Contains(curves.ByBytes, point => !point.Exact);
        Assert.All(exactByObjects, point => AssertReplayAgrees(point, "objects"));
        Assert.All(exactByBytes, point => AssertReplayAgrees(point, "B"));
    }

    [Fact]
    public void Sampling_by_key_estimates_a_trace_that_is_too_large()
    {
        var source = Replays.Read(Scenario, "workload.zipf.objects=100000", "workload.zipf.requests=400000").Source;
        var exact = TraceAnalysis.Of(source, 1_000_000, null, Replays.Cancel);
        var sampled = TraceAnalysis.Of(source, 15_000, null, Replays.Cancel);

        Assert.Equal((0.125, exact.Requests), (sampled.SampleRate, sampled.Requests));
        Assert.Equal(1, (double)sampled.Objects / exact.Objects, 0.03);

        var exactRatios = exact.LruCurve.ByObjects.ToDictionary(point => point.Capacity, point => point.MissRatio);
        var estimates = sampled.LruCurve.ByObjects.Where(point => point.Capacity is >= 64 and <= 65_536);
        Assert.All(estimates, point => Assert.Equal(exactRatios[point.Capacity], point.MissRatio, 0.02));
    }

    private static void AssertReplayAgrees(CurvePoint point, string unit)
    {
        var replayed = Replays.Run(Scenario, $"levels.a.capacity={point.Capacity} {unit}");
        Assert.Equal(1 - replayed.HitRatio, point.MissRatio, 1e-12);
        Assert.Equal(1 - replayed.ByteHitRatio, point.ByteMissRatio, 1e-12);
    }
}
