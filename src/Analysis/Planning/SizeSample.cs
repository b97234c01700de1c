using HierCache.Scenarios;
using HierCache.Workloads;

namespace HierCache.Analysis.Planning;

/// <summary>
/// The object sizes at the start of a workload. <c>Thresholds</c> are powers of two that have requests on both sides.
/// </summary>
internal sealed record SizeSample(bool HasSizes, long MinSize, double MeanSize, IReadOnlyList<long> Thresholds)
{
    private const int Requests = 50_000;

    private static readonly double[] ThresholdQuantiles = [0.5, 0.75, 0.9, 0.97, 0.995];

    public bool HasTimes { get; init; }

    public static SizeSample Of(Scenario scenario, CancellationToken cancel)
    {
        using var reader = scenario.OpenSource();
        var accesses = reader.Blocks(cancel).SelectMany(block => block.ToArray());
        var requests = accesses.Where(access => !access.Ttl.IsRemoval).Take(Requests);
        var sizes = requests.Select(access => access.Size).Order().ToList();

        var quantiles = ThresholdQuantiles.Select(quantile => sizes[(int)(quantile * sizes.Count)]);
        var thresholds = quantiles.Select(NextPowerOfTwo).Where(threshold => threshold <= sizes[^1]).Distinct();
        return new SizeSample(reader.Traits.HasFlag(Traits.Sizes), sizes[0], sizes.Average(), [.. thresholds])
        {
            HasTimes = reader.Traits.HasFlag(Traits.Times),
        };
    }

    private static long NextPowerOfTwo(long size) => 2L << (int)long.Log2(size);
}
