using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>One copy in one cache.</summary>
internal sealed class StoredResponse(ResponseHead head, Body body)
{
    public ResponseHead Head => head;

    public Body Body => body;

    public ulong StoreKey { get; } = head.Variant.StoreKey(head.Key);

    /// <summary>What it takes of the cache's capacity.</summary>
    public long Size { get; } = head.Overhead + body.Length;

    public int Slot { get; set; }

    /// <summary>Links among the variants of one URL, for <see cref="VariantIndex"/>.</summary>
    public StoredResponse? Newer { get; set; }

    public StoredResponse? Older { get; set; }

    public bool IsFreshFor(CacheRequest request, double now) =>
        head.Freshness.UsabilityFor(request.Directives, now) == Usability.Fresh;

    /// <summary>Only while the cache holds it, and so under the cache's lock.</summary>
    public Response Open() => new(head, body.OpenStream());
}

/// <summary>A copy that has left a store, and still has the cache's reference to its body.</summary>
/// <param name="Copy">The copy.</param>
/// <param name="Receiver">The cache that the placement sends it on to, if any.</param>
internal readonly record struct Departure(StoredResponse Copy, int? Receiver = null);
