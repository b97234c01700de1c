using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Cao and Irani's GreedyDual-Size. A use ranks the copy at L + 1/size, where L is the rank of the last victim,
/// so small and recently used copies stay.
/// </summary>
internal sealed class GreedyDualSize(Store store) : RankedPolicy
{
    private double _inflation;

    public override void Add(int slot, in Request request) => Ranks.Add(slot, Rank(slot));

    public override void Hit(int slot, in Request request) => Ranks.Update(slot, Rank(slot));

    public override int Evict(in Request arriving)
    {
        _inflation = Ranks.RankOf(Ranks.Lowest);
        return base.Evict(arriving);
    }

    private double Rank(int slot) => _inflation + (1.0 / store[slot].Size);
}
