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

    public double RatePerEdge { get; init; } = 1;

    /// <summary>Of the ranks of size and popularity: 1 makes the most popular object the largest, and -1 the smallest.</summary>
    public double Correlation { get; init; }

    /// <summary>The chance that a request is for an object on the LRU stack, and not the next in a random order.</summary>
    public double Locality { get; init; }

    public int StackDepth { get; init; } = 1000;

    public int Objects => Math.Max(1, (int)Math.Round(Requests * Unique));

    /// <summary>Why no workload can have these shares, if none can.</summary>
    public string? Contradiction =>
        Objects + (long)Repeated > Requests
            ? $"{Objects:N0} objects, {Repeated:N0} of them asked for twice or more, need more than {Requests:N0} requests. Lower unique or raise oneTimers"
        : Repeated == 0 && Objects < Requests ? "if every object is a one-timer, unique must be 100%"
        : null;

    private int Repeated => Objects - (int)Math.Round(Objects * OneTimers);

    public override AccessReader Open(SourceContext context) => new Reader(this, context);

    public override WorkloadTotals? Totals(ulong seed)
    {
        var sizeSeed = SizeModel.SeedOf(seed);
        return new WorkloadTotals(Requests, Enumerable.Range(0, Objects).Sum(rank => SizeOf(rank, sizeSeed)));
    }

    // A Gaussian copula ties the object's place among sizes to its place in popularity.
    private long SizeOf(int rank, ulong seed)
    {
        var share = SplitMix.Fraction(SplitMix.Hash(seed, (ulong)rank));
        if (Correlation != 0)
            share = Normal.CDF(
                0,
                1,
                (Math.Sqrt(1 - (Correlation * Correlation)) * Normal.InvCDF(0, 1, share))
                    - (Correlation * Normal.InvCDF(0, 1, (rank + 0.5) / Objects))
            );
        return Sizes.Quantile(share);
    }

    /// <summary>Zipf's law down to two requests, scaled to use all the requests that the one-timers leave.</summary>
    private int[] CountsByRank()
    {
        var weights = Enumerable.Range(1, Repeated).Select(rank => Math.Pow(rank, -Alpha)).ToArray();
        long wanted = Requests - (Objects - Repeated);
        long CountOf(double weight) => Math.Max(2, (long)(weight + 0.5));
        double low = 0,
            high = wanted;
        for (var step = 0; step < 40; step++)
        {
            var scale = (low + high) / 2;
            (low, high) = weights.Sum(weight => CountOf(scale * weight)) > wanted ? (low, scale) : (scale, high);
        }

        int[] counts =
        [
            .. weights.Select(weight => (int)CountOf(low * weight)),
            .. Enumerable.Repeat(1, Objects - Repeated),
        ];
        for (int rank = 0, left = Requests - counts.Sum(); left > 0; left--, rank++)
            counts[rank % Repeated]++;
        return counts;
    }

    private sealed class Reader(ProWGenSource source, SourceContext context) : SyntheticReader(source.Requests)
    {
        private readonly LocalityStack _order = new(
            source.CountsByRank(),
            source.Locality,
            source.StackDepth,
            context.Seed
        );
        private readonly ulong _sizeSeed = SizeModel.SeedOf(context.Seed);
        private PoissonClock _clock = new(source.RatePerEdge * context.Edges, context.Seed);

        public override Traits Traits => Traits.Sizes | Traits.Times;

        protected override Access Make(long number)
        {
            var rank = _order.Next();
            return new Access((ulong)rank + 1, source.SizeOf(rank, _sizeSeed), _clock.Next());
        }
    }
}
