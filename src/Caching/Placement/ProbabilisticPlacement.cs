using HierCache.Caching.Eviction;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Placement;

/// <summary>Prob: each cache on the way down keeps a copy with one fixed probability.</summary>
internal sealed class ProbabilisticPlacement(ISettings settings) : LocalPlacement
{
    private readonly double _probability = settings.Share("probability", 0.2);

    public override PlacementObserver CreateObserver(CacheSpec cache, PolicyContext context) =>
        new Coin(context.Random);

    public override bool Stores(in PlacementNote note) => SplitMix.Fraction((ulong)note.Low) < _probability;

    /// <summary>Draws random bits for each request, and passes them on as its note.</summary>
    private sealed class Coin(SplitMix source) : PlacementObserver
    {
        private SplitMix _random = new(source.Next(), RandomPurpose.Placement);

        public override PlacementNote Observe(in Request request) => new((long)_random.Next(), 0);
    }
}
