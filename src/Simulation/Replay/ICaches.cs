using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Simulation.Replay;

/// <summary>The caches as <see cref="WindowedReplay"/> reaches them: in this process, or as grains.</summary>
internal interface ICaches
{
    /// <summary>
    /// A hint that the first <paramref name="count"/> requests are about to begin, and the rest follow.
    /// </summary>
    void Prefetch(ReadOnlySpan<Request> requests, int count) { }

    /// <summary>Delivers the round's visits, and fills in its answers and victims.</summary>
    ValueTask VisitAsync(Round round);

    /// <summary>Finds out which siblings of each visit's cache hold its object, for <see cref="Holds"/>.</summary>
    ValueTask QuerySiblingsAsync(Round misses);

    /// <summary>
    /// Whether the sibling held the object of the visit at index <paramref name="miss"/> in the last call of
    /// <see cref="QuerySiblingsAsync"/>.
    /// </summary>
    bool Holds(int sibling, int miss, in Request request);

    /// <summary>The cache's next update. It has been published, but may still be on its way.</summary>
    ValueTask<DigestUpdate> NextDigestAsync(int cache);
}
