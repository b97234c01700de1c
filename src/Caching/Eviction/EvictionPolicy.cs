namespace HierCache.Caching.Eviction;

/// <summary>
/// Decides which copy leaves a full store. A policy knows copies by their slot; the store can tell it a slot's
/// key and size. Calls are never concurrent.
/// </summary>
internal abstract class EvictionPolicy
{
    /// <summary>An object is about to be added; any evictions that make room for it come next.</summary>
    public virtual void Arriving(in Request request)
    {
    }

    public abstract void Add(int slot, in Request request);

    public abstract void Hit(int slot, in Request request);

    /// <summary>Chooses a slot and forgets it. The store is not empty.</summary>
    public abstract int Evict(in Request arriving);

    /// <summary>The copy left for another reason: it expired, moved or was purged.</summary>
    public abstract void Remove(int slot);
}
