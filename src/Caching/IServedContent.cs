namespace HierCache.Caching;

/// <summary>What a cache that serves real responses knows of its copies, beyond their keys and sizes.</summary>
internal interface IServedContent
{
    /// <summary>
    /// The key of the URL that a copy is a variant of. Placement, hashing and digests go by it, because a request's
    /// variant is not known until a response is found.
    /// </summary>
    ulong ObjectKeyOf(ulong key);

    /// <summary>How long the origin took to send a copy.</summary>
    double FetchSecondsOf(ulong key);

    /// <summary>
    /// A copy is about to leave the store, perhaps for the parent.
    /// </summary>
    void OnRemoved(ulong key, bool movesUp);
}
