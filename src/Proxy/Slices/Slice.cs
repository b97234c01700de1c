using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Slices;

/// <summary>One slice that a client needs, and where it comes from if no cache has it.</summary>
internal sealed record Slice(Manifest Manifest, long Index, SliceSource Source)
{
    /// <summary>The request that finds, fetches and stores it, on behalf of a request for its object.</summary>
    public CacheRequest RequestFor(CacheRequest request, double now) =>
        request.AtAnyAge() with
        {
            Partition = SlicePartition.Of(request.Partition, Manifest.Version.Fingerprint, Index),
            Slice = this,
            Time = now,
        };

    public ValueTask<Response> FetchAsync(CacheRequest request) =>
        Source.FetchAsync(request, Manifest, Manifest.RangeOf(Index));
}
