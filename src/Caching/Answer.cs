using HierCache.Caching.Placement;

namespace HierCache.Caching;

/// <summary>A cache's reply to a <see cref="Visit"/>.</summary>
internal record struct Answer
{
    public PlacementNote Note;

    /// <summary>When the copy that was found goes stale.</summary>
    public double Expires;

    /// <summary>How many evicted copies the visit sent toward the parent.</summary>
    public int Victims;
    public bool Hit;

    /// <summary>It missed, but keeps its stale copy for the answer to renew.</summary>
    public bool IsStale;

    /// <summary>The doorkeeper, if there is one, lets the object in. Its size is checked later.</summary>
    public bool Admits;

    /// <summary>The visit made the cache publish a digest update.</summary>
    public bool Published;
}
