namespace HierCache.Caching;

internal enum Step : byte
{
    /// <summary>On the way up: look the object up.</summary>
    Lookup,

    /// <summary>From a sibling: serve the object if it is here. A miss changes nothing.</summary>
    SiblingLookup,

    /// <summary>On the way down: keep a copy.</summary>
    Store,

    /// <summary>On the way down: store nothing, but pass the placement's hint to the observer.</summary>
    Hint,

    /// <summary>Remove the copy.</summary>
    Remove,
}

/// <summary>One step of a request at one cache.</summary>
internal readonly record struct Visit(Request Request, int Cache, Step Step, double Expires = 0, float Hint = 0);
