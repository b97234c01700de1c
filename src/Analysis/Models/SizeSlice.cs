using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Workloads.Synthetic;
using MathNet.Numerics.Distributions;

namespace HierCache.Analysis.Models;

/// <summary>A range of a lognormal size distribution: its share of the objects, and their mean size.</summary>
internal readonly record struct SizeSlice(double Share, double MeanSize)
{
    private const int Quantiles = 16;

    /// <summary>Cuts the distribution at its quantiles, and also at each size where a sibling group changes.</summary>
    public static List<SizeSlice> Of(SizeModel sizes, CacheTree tree)
    {
        var (median, sigma) = sizes;
        if (sigma == 0)
            return [new SizeSlice(1, median)];

        // Cuts are in standard deviations of the size's logarithm.
        var quantileCuts = Enumerable.Range(0, Quantiles + 1).Select(StandardQuantile);
        var groupCuts = GroupChanges(tree).Select(band => Math.Log((double)band.MinSize / median) / sigma);
        var cuts = quantileCuts.Concat(groupCuts).Order().ToList();

        var slices = new List<SizeSlice>();
        foreach (var (low, high) in cuts.Zip(cuts.Skip(1)))
        {
            // Weighting a lognormal by size moves its logarithm's mean up by sigma standard deviations.
            var objectShare = NormalShare(low, high, mean: 0);
            var byteShare = NormalShare(low, high, mean: sigma);
            if (objectShare > 0)
                slices.Add(new SizeSlice(objectShare, sizes.Mean * byteShare / objectShare));
        }

        return slices;
    }

    private static IEnumerable<GroupBand> GroupChanges(CacheTree tree) =>
        tree.Levels.SelectMany(level => tree.Caches[level.First].Settings.Cooperation?.Bands.Skip(1) ?? []);

    private static double StandardQuantile(int step) => Normal.InvCDF(0, 1, (double)step / Quantiles);

    private static double NormalShare(double low, double high, double mean) =>
        Normal.CDF(mean, 1, high) - Normal.CDF(mean, 1, low);
}
