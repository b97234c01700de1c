using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>First in, first out: hits change nothing.</summary>
internal class Fifo(Store store) : EvictionPolicy
{
    protected SlotQueue Queue { get; } = new(store);

    public override void Prefetch(int slot) => Queue.Prefetch(slot);

    public override void Add(int slot, in Request request) => Queue.AddNewest(slot);

    public override void Hit(int slot, in Request request) { }

    public override int Evict(in Request arriving) => Queue.TakeOldest();

    public override void Remove(int slot) => Queue.Remove(slot);
}
