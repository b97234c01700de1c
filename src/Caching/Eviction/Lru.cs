using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>Least recently used: a queue in which a hit makes the copy the newest.</summary>
internal sealed class Lru(Store store) : Fifo(store)
{
    public override void Hit(int slot, in Request request) => Queue.MakeNewest(slot);
}
