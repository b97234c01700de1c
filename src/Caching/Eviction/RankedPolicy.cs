using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>Evicts the copy of lowest rank; of equal ranks, the least recently used.</summary>
internal abstract class RankedPolicy(Store store) : EvictionPolicy
{
    protected Store Store => store;

    protected SlotHeap Ranks { get; } = new();

    public override void Prefetch(int slot) => Ranks.Prefetch(slot);

    public override int Evict(in Request arriving)
    {
        var slot = Ranks.Lowest;
        Remove(slot);
        Ranks.PrefetchLowest(store);
        return slot;
    }

    public override void Remove(int slot) => Ranks.Remove(slot);
}
