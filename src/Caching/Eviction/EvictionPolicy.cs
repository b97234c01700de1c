namespace HierCache.Caching.Eviction;

/// <summary>
/// Decides which copy leaves a full store. A policy knows copies by their slot; the store can tell it a slot's
/// key and size. Calls are never concurrent.
/// </summary>
internal abstract class EvictionPolicy
{
    /// <summary>How many objects it remembers that the store does not hold.</summary>
    public virtual int TrackedKeys => 0;

    /// <summary>A hint that this key will be requested soon. It must change nothing.</summary>
    public virtual void PrefetchKey(ulong key) { }

    /// <summary>The same for a slot, which may even be free.</summary>
    public virtual void Prefetch(int slot) { }

    /// <summary>
    /// An object is about to be added; any evictions that make room for it come next. A policy may decline an object
    /// for which there is no room.
    /// </summary>
    public virtual bool Admit(in Request request) => true;

    public abstract void Add(int slot, in Request request);

    public abstract void Hit(int slot, in Request request);

    /// <summary>Chooses a slot and forgets it. The store is not empty.</summary>
    public abstract int Evict(in Request arriving);

    /// <summary>The copy left for another reason: it expired, moved or was purged.</summary>
    public abstract void Remove(int slot);
}
