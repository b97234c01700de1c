namespace HierCache.Caching.Placement;

/// <summary>
/// Laoutaris's LCD: only the first cache below the holder that may take the object keeps it, so each request
/// brings it one level nearer to the clients.
/// </summary>
internal class LeaveCopyDown : PlacementRule
{
    public override void Choose(Span<Stop> path, Note? holder, long size)
    {
        var stop = path.Length - 1;
        while (stop >= 0 && !path[stop].MayTake)
            stop--;
        if (stop >= 0)
            path[stop].Keeps = true;
    }
}

/// <summary>MCD: as LCD, and the holder gives up its copy.</summary>
internal sealed class MoveCopyDown : LeaveCopyDown
{
    public override bool MovesDown => true;
}
