namespace HierCache.Caching.Placement;

/// <summary>
/// Laoutaris's LCD: only the first cache below the holder that may take the object keeps it, so each request
/// brings it one level nearer to the clients.
/// </summary>
internal class LeaveCopyDown : PlacementRule
{
    public override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        for (var index = path.Length - 1; index >= 0; index--)
        {
            if (path[index].Admits)
            {
                path[index].Stores = true;
                return;
            }
        }
    }
}
