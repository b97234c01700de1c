using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Independent requests with Zipf popularity and Poisson arrivals. Objects are numbered from 1 by their rank at the
/// first edge; each further edge has its ranks shifted by <c>Shift</c>, as in Che et al.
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
        var scale = (double)Objects / summed;
        return new WorkloadTotals(Requests, (long)(bytes * scale));
    }

    /// <summary>The key of the object that has this rank, from 1, at this edge.</summary>
    public ulong ObjectAt(long rank, int edge)
    {
        if (Shift == 0)
            return (ulong)rank;
        var index = (rank - 1 + (Shift * edge)) % Objects;
        return (ulong)(index + 1);
    }

    private sealed class Reader(ZipfSource source, SourceContext context) : SyntheticReader(source.Requests)
    {
        private readonly ZipfSampler _ranks = new(source.Objects, source.Alpha);
        private readonly ulong _sizeSeed = SizeModel.SeedOf(context.Seed);
        private PoissonClock _clock = new(source.RatePerEdge * context.Edges, context.Seed);
        private SplitMix _popularity = new(context.Seed, RandomPurpose.Popularity);
        private SplitMix _edges = new(context.Seed, RandomPurpose.Edges);

        public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients;

        protected override Access Generate(long number)
        {
            // The object depends on the edge, so the edge is chosen here, as EdgeAssigner would choose it. It is
            // passed on as the client, which EdgeAssigner maps back to the same edge.
            var edge =
                context.Assign == Assignment.RoundRobin
                    ? (int)(number % context.Edges)
                    : _edges.NextBelow(context.Edges);
            var rank = _ranks.Next(ref _popularity);
            var key = source.ObjectAt(rank, edge);
            return new Access(key, source.Sizes.SizeOf(key, _sizeSeed), _clock.Next(), (uint)edge);
        }
    }
}
