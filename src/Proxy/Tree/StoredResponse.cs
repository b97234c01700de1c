using HierCache.Proxy.Bodies;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>One copy in one cache.</summary>
internal sealed class StoredResponse(ResponseHead head, Body body)
{
    private const double IdleSecondsToHalveValue = 60;

    public ResponseHead Head { get; private set; } = head;

    public Body Body => body;

    public ulong StoreKey { get; } = head.Variant.StoreKey(head.Key);

    /// <summary>What it takes of the cache's capacity.</summary>
    public long Size { get; } = head.Overhead + body.Length;

    public int Slot { get; set; }

    /// <summary>It goes with the copy to another store or silo.</summary>
    public CopyUse Use { get; set; }

    /// <summary>Links among the variants of one URL, for <see cref="VariantIndex"/>.</summary>
    public StoredResponse? Newer { get; set; }

    public StoredResponse? Older { get; set; }

    public bool IsFreshFor(CacheRequest request, double now) => Head.Freshness.IsFreshFor(request.Directives, now);

    /// <summary>The order in which copies are kept or handed over, when not all may be: by use, lately.</summary>
    public double ValueAt(double now) => (Use.Hits + 1.0) / (IdleSecondsToHalveValue + Math.Max(0, now - Use.Last));

    public void CountHit(double time) => Use = new CopyUse(Use.Hits + 1, time);

    public void Invalidate() => Head = Head.Invalidated();

    public void Expire(double now) => Head = Head.Expired(now);

    /// <summary>Only while the cache holds it, and so under the cache's lock.</summary>
    public Response Open() => new(Head, body.OpenStream());

    /// <summary>The same, for another cache: no purge that this one has applied concerns it.</summary>
    public Response Lend(long appliedPurge) => new(Head.MarkedAt(appliedPurge), body.OpenStream());
}

/// <summary>How often a copy was found, and when it was last found or stored, in Unix seconds.</summary>
internal readonly record struct CopyUse(long Hits, double Last);

/// <summary>A copy that has left a store, and still has the cache's reference to its body.</summary>
/// <param name="Copy">The copy.</param>
/// <param name="MovesUp">Whether the placement sends it on to the parent.</param>
internal readonly record struct Departure(StoredResponse Copy, bool MovesUp);
