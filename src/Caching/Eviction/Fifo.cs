using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>First in, first out: hits change nothing.</summary>
internal class Fifo : EvictionPolicy
{
    protected SlotList Queue { get; } = new();

    public override void Add(int slot, in Request request) => Queue.AddNewest(slot);

    public override void Hit(int slot, in Request request)
    {
    }

    public override int Evict(in Request arriving) => Queue.TakeOldest();

    public override void Remove(int slot) => Queue.Remove(slot);
}
