using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>Least frequently used, counting the requests since the copy was stored.</summary>
internal sealed class Lfu(Store store) : RankedPolicy(store)
{
    public override void Add(int slot, in Request request) => Ranks.Add(slot, 1);

    public override void Hit(int slot, in Request request) => Ranks.Update(slot, Ranks.RankOf(slot) + 1);
}
