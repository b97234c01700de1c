namespace HierCache.Caching.Placement;

/// <summary>LCE: every cache on the way down keeps a copy.</summary>
internal sealed class LeaveCopyEverywhere : LocalPlacement
{
    public override bool Stores(in PlacementNote note) => true;
}
