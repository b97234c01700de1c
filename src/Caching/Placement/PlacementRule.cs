using System.Runtime.CompilerServices;
using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Placement;

/// <summary>What a cache writes on a request as it passes. Only the placement knows what it means.</summary>
internal readonly record struct PlacementNote(long Low, long High)
{
    public static PlacementNote Of<T>(T value)
        where T : unmanaged => Unsafe.BitCast<T, PlacementNote>(value);

    public T As<T>()
        where T : unmanaged => Unsafe.BitCast<PlacementNote, T>(this);
}

/// <summary>A cache that missed on the way up, and what the reply tells it on the way down.</summary>
internal record struct Hop(int Cache, bool Admits, PlacementNote Note)
{
    public bool Stores { get; set; }

    /// <summary>A figure for the cache's <see cref="PlacementObserver"/>; 0 says nothing.</summary>
    public float Hint { get; set; }
}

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

    /// <summary>Marks the stops that keep a copy.</summary>
    /// <param name="path">The caches that missed, edge first.</param>
    /// <param name="holder">The note of the cache above them that had the object; null for a sibling or the origin.</param>
    /// <param name="size">The object's size.</param>
    public abstract void Choose(Span<Hop> path, PlacementNote? holder, long size);
}

/// <summary>A placement in which each cache decides alone, so that it need not wait for its parent's answer.</summary>
internal abstract class LocalPlacement : PlacementRule
{
    public abstract bool Stores(in PlacementNote note);

    public sealed override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        foreach (ref var stop in path)
            stop.Stores = stop.Admits && Stores(stop.Note);
    }
}

/// <summary>The part of a placement that lives in one cache.</summary>
internal abstract class PlacementObserver
{
    public virtual EvictionPolicy? Eviction => null;

    /// <summary>The objects in its history.</summary>
    public virtual int TrackedKeys => 0;

    /// <summary>Sees each request on its way up, before the store does.</summary>
    public abstract PlacementNote Observe(in Request request);

    /// <summary>Hears a reply's <see cref="Hop.Hint"/>, before any copy is kept.</summary>
    public virtual void OnHint(float hint) { }

    public virtual void Evicted(in Copy copy, double now) { }
}
