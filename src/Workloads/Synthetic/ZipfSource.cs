using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Independent requests with Zipf popularity and Poisson arrivals. Objects are numbered from 1 by their rank at the
/// first edge; each further edge has its ranks moved on by <c>Shift</c>, as in Che et al.
/// </summary>
internal sealed record ZipfSource(
    long Objects,
    double Alpha,
    long Requests,
    double RatePerEdge,
    long Shift,
    SizeModel Sizes
) : Source
{
    public override AccessReader Open(SourceContext context) => new Reader(this, context);

    public override WorkloadTotals? Totals(ulong seed)
    {
        // The first objects stand for the rest of a catalogue that is too large to add up.
        var summed = Math.Min(Objects, 4_000_000);
        var sizeSeed = SizeModel.SeedOf(seed);
        double bytes = 0;
        for (var key = 1L; key <= summed; key++)
            bytes += Sizes.SizeOf((ulong)key, sizeSeed);
        return new WorkloadTotals(Requests, (long)(bytes * ((double)Objects / summed)));
    }

    public ulong ObjectAt(long rank, int edge) =>
        (ulong)(Shift == 0 ? rank : ((rank - 1 + (Shift * edge)) % Objects) + 1);

    private sealed class Reader(ZipfSource source, SourceContext context) : SyntheticReader(source.Requests)
    {
        private readonly ZipfSampler _ranks = new(source.Objects, source.Alpha);
        private readonly ulong _sizeSeed = SizeModel.SeedOf(context.Seed);
        private PoissonClock _clock = new(source.RatePerEdge * context.Edges, context.Seed);
        private SplitMix _popularity = new(context.Seed, RandomPurpose.Popularity);
        private SplitMix _edges = new(context.Seed, RandomPurpose.Edges);

        public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients;

        protected override Access Make(long number)
        {
            // The object depends on the edge, so the edge is chosen here, as the dealer would, and named as the client.
            var edge =
                context.Assign == Assignment.RoundRobin
                    ? (int)(number % context.Edges)
                    : _edges.NextBelow(context.Edges);
            var key = source.ObjectAt(_ranks.Next(ref _popularity), edge);
            return new Access(key, source.Sizes.SizeOf(key, _sizeSeed), _clock.Next(), (uint)edge);
        }
    }
}
