using HierCache.Caching.Placement;

namespace HierCache.Caching;

internal enum Step : byte
{
    /// <summary>On the way up: do you have it?</summary>
    Lookup,

    /// <summary>From a sibling: send it if you have it.</summary>
    SiblingLookup,

    /// <summary>On the way down: keep a copy.</summary>
    Store,

    /// <summary>On the way down: keep nothing, but hear the placement's hint.</summary>
    Hint,

    /// <summary>Give up your copy.</summary>
    Remove,
}

/// <summary>One thing asked of one cache.</summary>
internal readonly record struct Visit(Request Request, int Cache, Step Step, double Expires = 0, float Hint = 0);

/// <summary>A cache's reply to a <see cref="Visit"/>.</summary>
internal record struct Answer
{
    public PlacementNote Note;

    /// <summary>When the copy that was found goes stale.</summary>
    public double Expires;

    /// <summary>How many evicted copies the visit sent toward the parent.</summary>
    public int Victims;
    public bool Hit;

    /// <summary>It would take the object, if the size suits it.</summary>
    public bool Admits;

    /// <summary>The visit made the cache publish a digest update.</summary>
    public bool Published;
}
