using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Placement;

/// <summary>The part of a placement that lives in one cache.</summary>
internal abstract class PlacementObserver
{
    public virtual EvictionPolicy? Eviction => null;

    /// <summary>The objects in its history.</summary>
    public virtual int TrackedKeys => 0;

    /// <summary>Sees each request on its way up, before the store does.</summary>
    public abstract PlacementNote Observe(in Request request);

    /// <summary>Receives a reply's <see cref="Hop.Hint"/>, before any copy is kept.</summary>
    public virtual void OnHint(float hint) { }

    public virtual void Evicted(in Copy copy, double now) { }
}
