using System.Diagnostics;

namespace HierCache.Caching.Eviction;

/// <summary>Stands in for any policy in an unlimited store, whose copies need no order.</summary>
internal sealed class NoEviction : EvictionPolicy
{
    public override void Add(int slot, in Request request) { }

    public override void Hit(int slot, in Request request) { }

    public override int Evict(in Request arriving) => throw new UnreachableException("an unlimited store is full");

    public override void Remove(int slot) { }
}
