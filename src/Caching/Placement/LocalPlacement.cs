using System.Runtime.CompilerServices;

namespace HierCache.Caching.Placement;

/// <summary>A placement in which each cache decides alone, so that it need not wait for its parent's answer.</summary>
internal abstract class LocalPlacement : PlacementRule
{
    public abstract bool Stores(in PlacementNote note);

    /// <summary>Whether a cache that missed stores a copy: it must admit it, and the placement must agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool KeepsCopy(bool admits, in PlacementNote note) => admits && Stores(note);

    public sealed override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        foreach (ref var hop in path)
            hop.Stores = KeepsCopy(hop.Admits, hop.Note);
    }
}
