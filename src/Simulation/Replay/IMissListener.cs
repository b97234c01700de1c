using HierCache.Caching;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Receives each batch as streams of requests, in order: first the batch itself, then what left each level. In
/// those, a request's <c>Edge</c> is the cache that it left.
/// </summary>
internal interface IMissListener
{
    void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting);
}
