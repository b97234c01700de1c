using HierCache.Caching.Eviction;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Placement;

/// <summary>Who keeps a copy. One instance serves the whole tree, and has no state of its own.</summary>
internal abstract class PlacementRule
{
    /// <summary>Whether a holder gives up its copy once a cache below it has one.</summary>
    public virtual bool MovesDown => false;

    /// <summary>Whether an evicted copy is offered to the parent.</summary>
    public virtual bool MovesVictimsUp => false;

    /// <summary>The name of the eviction that it brings with it, in place of a policy.</summary>
    public virtual string? OwnEviction => null;

    public virtual PlacementObserver? CreateObserver(CacheSpec cache, PolicyContext context) => null;

    /// <summary>Marks the hops that keep a copy.</summary>
    /// <param name="path">The caches that missed, edge first.</param>
    /// <param name="holder">The note of the cache above that had the object; null for a sibling or the origin.</param>
    /// <param name="size">The object's size.</param>
    public abstract void Choose(Span<Hop> path, PlacementNote? holder, long size);
}
