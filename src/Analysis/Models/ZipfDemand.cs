using HierCache.Workloads.Synthetic;

namespace HierCache.Analysis.Models;

/// <summary>
/// Works out the <see cref="Demand"/> of a Zipf workload from its parameters, with no requests drawn.
/// </summary>
internal static class ZipfDemand
{
    private const int MaxSizesSampled = 1000;

    public static Demand Of(ZipfSource zipf, int edges, ulong seed, SizeClasses sizeClasses)
    {
        var distinctEdges = zipf.Shift == 0 ? 1 : edges;
        var maxBands = RankBands.Starts(zipf.Objects).Count() * (long)distinctEdges;
        Demand.CheckSize(maxBands, distinctEdges);

        var sizeSeed = SizeModel.SeedOf(seed);
        var bands = RankBands.Between(BandStarts(zipf, distinctEdges), zipf.Objects);
        var classes = bands.SelectMany(band => SplitBySize(band, zipf.Sizes, sizeSeed, sizeClasses)).ToList();

        var distinctRates = Enumerable.Range(0, distinctEdges).Select(edge => RatesAt(edge, zipf, classes)).ToList();
        var ratesByEdge = Enumerable.Range(0, edges).Select(edge => distinctRates[edge % distinctEdges]);
        var seconds = zipf.Requests / (zipf.RatePerEdge * edges);
        return new Demand([.. classes.Select(part => part.Class)], [.. ratesByEdge], double.PositiveInfinity, seconds);
    }

    /// <summary>
    /// Every edge needs narrow bands around its own most popular objects, so all edges' cuts are kept.
    /// </summary>
    private static List<long> BandStarts(ZipfSource zipf, int distinctEdges)
    {
        IEnumerable<long> StartsAt(int edge) =>
            RankBands.Starts(zipf.Objects).Select(rank => (long)zipf.ObjectAt(rank, edge));

        return [.. Enumerable.Range(0, distinctEdges).SelectMany(StartsAt).Distinct().Order()];
    }

    /// <summary>Divides a band among the size classes, in the proportions found in its first objects.</summary>
    private static IEnumerable<BandPart> SplitBySize(
        (long First, long Count) band,
        SizeModel sizes,
        ulong sizeSeed,
        SizeClasses sizeClasses
    )
    {
        var sampled = sizes.Sigma == 0 ? 1 : (int)Math.Min(band.Count, MaxSizesSampled);
        var sample = Enumerable.Range(0, sampled).Select(step => sizes.SizeOf((ulong)(band.First + step), sizeSeed));
        foreach (var alike in sample.GroupBy(sizeClasses.Of))
        {
            var count = (double)band.Count * alike.Count() / sampled;
            yield return new BandPart(band.First, band.Count, new ObjectClass(band.First, count, alike.Average()));
        }
    }

    /// <summary>Che's equations 1 and 2: the edge's rate, shared out in proportion to rank ^ -alpha.</summary>
    private static double[] RatesAt(int edge, ZipfSource zipf, List<BandPart> classes)
    {
        var offset = zipf.Objects - (zipf.Shift * edge % zipf.Objects);
        long RankAtEdge(long key) => ((key - 1 + offset) % zipf.Objects) + 1;

        var weights = classes.ConvertAll(part =>
            RankBands.MeanWeight(RankAtEdge(part.BandFirst), part.BandCount, zipf.Alpha)
        );
        var totalWeight = weights.Zip(classes, (weight, part) => weight * part.Class.Count).Sum();
        return [.. weights.Select(weight => zipf.RatePerEdge * weight / totalWeight)];
    }

    /// <summary>The objects of one rank band that are in one size class.</summary>
    private readonly record struct BandPart(long BandFirst, long BandCount, ObjectClass Class);
}
