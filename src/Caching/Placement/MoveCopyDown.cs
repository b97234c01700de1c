namespace HierCache.Caching.Placement;

/// <summary>MCD: as LCD, and the holder gives up its copy.</summary>
internal sealed class MoveCopyDown : LeaveCopyDown
{
    public override bool MovesDown => true;
}
