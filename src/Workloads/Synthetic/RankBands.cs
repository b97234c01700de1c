namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Groups ranks into bands that are 1% wide, so that a sum over any number of Zipf objects has at most a few thousand
/// terms.
/// </summary>
internal static class RankBands
{
    /// <summary>The first rank of each band, from 1.</summary>
    public static IEnumerable<long> Starts(long objects)
    {
        for (long rank = 1; rank <= objects; rank += Math.Max(1, rank / 100))
            yield return rank;
    }

    /// <summary>The bands that begin at these ranks. The last ends with the last object.</summary>
    public static IEnumerable<(long First, long Count)> Between(IReadOnlyList<long> starts, long objects)
    {
        for (var band = 0; band < starts.Count; band++)
        {
            var end = band + 1 < starts.Count ? starts[band + 1] : objects + 1;
            yield return (starts[band], end - starts[band]);
        }
    }

    /// <summary>The Zipf weight at the middle of a band.</summary>
    public static double MeanWeight(long firstRank, long count, double alpha) =>
        Math.Pow(firstRank + ((count - 1) / 2.0), -alpha);

    /// <summary>Each band's objects, and the share of all requests that goes to each one of them.</summary>
    public static (long Count, double Probability)[] Of(long objects, double alpha)
    {
        var bands = Between([.. Starts(objects)], objects)
            .Select(band => (band.Count, Weight: MeanWeight(band.First, band.Count, alpha)))
            .ToList();
        var total = bands.Sum(band => band.Count * band.Weight);
        return [.. bands.Select(band => (band.Count, band.Weight / total))];
    }
}
