using HierCache.Caching;
using MathNet.Numerics.Distributions;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// A proxy workload in the manner of Busari and Williamson's ProWGen. Every object's number of requests is fixed
/// first, so the shares of unique objects and one-timers are exact. Objects are numbered from 1 by popularity.
/// </summary>
internal sealed record ProWGenSource(
    int Requests,
    double Unique,
    double OneTimers,
    double Alpha,
    HeavyTailedSizes Sizes
) : Source
{
    /// <summary>The order of all requests is held in memory, at four bytes each.</summary>
    public const int MaxRequests = 1_000_000_000;

    private const int BisectionSteps = 40;

    public double RatePerEdge { get; init; } = 1;

    /// <summary>
    /// Between the ranks of size and popularity: 1 makes the most popular object the largest, and -1 the smallest.
    /// </summary>
    public double Correlation { get; init; }

    /// <summary>The chance that a request is drawn from the LRU stack, and not from the shuffled order.</summary>
    public double Locality { get; init; }

    public int StackDepth { get; init; } = 1000;

    public int Objects => Math.Max(1, (int)Math.Round(Requests * Unique));

    private int OneTimerObjects => (int)Math.Round(Objects * OneTimers);

    /// <summary>The objects with two requests or more.</summary>
    private int RepeatedObjects => Objects - OneTimerObjects;

    /// <summary>Why no workload can have these shares, or null if one can.</summary>
    public string? WhyImpossible()
    {
        var minRequests = (long)Objects + RepeatedObjects;
        if (minRequests > Requests)
        {
            return $"{Objects:N0} objects, {RepeatedObjects:N0} of them asked for twice or more, "
                + $"need more than {Requests:N0} requests. Lower unique or raise oneTimers";
        }

        if (RepeatedObjects == 0 && Objects < Requests)
            return "if every object is a one-timer, unique must be 100%";
        return null;
    }

    public override AccessReader Open(SourceContext context) => new Reader(this, context);

    public override WorkloadTotals? Totals(ulong seed)
    {
        var sizeSeed = SizeModel.SeedOf(seed);
        var distinctBytes = Enumerable.Range(0, Objects).Sum(rank => SizeOf(rank, sizeSeed));
        return new WorkloadTotals(Requests, distinctBytes);
    }

    private static long RepeatedCount(double expected) => Math.Max(2, (long)(expected + 0.5));

    /// <summary>The largest factor for the weights that gives no more than this number of requests.</summary>
    private static double FindScale(double[] weights, long requests)
    {
        double low = 0;
        double high = requests;
        for (var step = 0; step < BisectionSteps; step++)
        {
            var middle = (low + high) / 2;
            if (weights.Sum(weight => RepeatedCount(middle * weight)) > requests)
                high = middle;
            else
                low = middle;
        }

        return low;
    }

    private long SizeOf(int rank, ulong seed)
    {
        var share = SplitMix.Fraction(SplitMix.Hash(seed, (ulong)rank));
        if (Correlation == 0)
            return Sizes.Quantile(share);

        // A Gaussian copula ties the object's quantile of size to its quantile of popularity.
        var noise = Normal.InvCDF(0, 1, share);
        var rankScore = Normal.InvCDF(0, 1, (rank + 0.5) / Objects);
        var sizeScore = (Math.Sqrt(1 - (Correlation * Correlation)) * noise) - (Correlation * rankScore);
        return Sizes.Quantile(Normal.CDF(0, 1, sizeScore));
    }

    /// <summary>Zipf's law down to two requests, scaled to use all the requests that the one-timers leave.</summary>
    private int[] CountsByRank()
    {
        var weights = Enumerable.Range(1, RepeatedObjects).Select(rank => Math.Pow(rank, -Alpha)).ToArray();
        var scale = FindScale(weights, Requests - OneTimerObjects);
        var repeatedCounts = weights.Select(weight => (int)RepeatedCount(scale * weight));
        int[] counts = [.. repeatedCounts, .. Enumerable.Repeat(1, OneTimerObjects)];

        // Rounding leaves a few requests over, which go to the most popular objects.
        var leftOver = Requests - counts.Sum();
        for (var extra = 0; extra < leftOver; extra++)
            counts[extra % RepeatedObjects]++;
        return counts;
    }

    private LocalityStack OrderRequests(ulong seed) => new(CountsByRank(), Locality, StackDepth, seed);

    private sealed class Reader(ProWGenSource source, SourceContext context) : SyntheticReader(source.Requests)
    {
        private readonly LocalityStack _order = source.OrderRequests(context.Seed);
        private readonly ulong _sizeSeed = SizeModel.SeedOf(context.Seed);
        private PoissonClock _clock = new(source.RatePerEdge * context.Edges, context.Seed);

        public override Traits Traits => Traits.Sizes | Traits.Times;

        protected override Access Generate(long number)
        {
            var rank = _order.Next();
            return new Access((ulong)rank + 1, source.SizeOf(rank, _sizeSeed), _clock.Next());
        }
    }
}
