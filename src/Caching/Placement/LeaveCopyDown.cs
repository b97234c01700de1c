namespace HierCache.Caching.Placement;

/// <summary>
/// Laoutaris's LCD: only the first cache below the holder that may take the object keeps it, so each request
/// brings it one level nearer to the clients.
/// </summary>
internal class LeaveCopyDown : PlacementRule
{
    public override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        var stop = path.Length - 1;
        while (stop >= 0 && !path[stop].Admits)
            stop--;
        if (stop >= 0)
            path[stop].Stores = true;
    }
}

/// <summary>MCD: as LCD, and the holder gives up its copy.</summary>
internal sealed class MoveCopyDown : LeaveCopyDown
{
    public override bool MovesDown => true;
}
