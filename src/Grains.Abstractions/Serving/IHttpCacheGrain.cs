using HierCache.Caching;
using HierCache.Grains.Replay;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Grains.Serving;

/// <summary>One cache of the serving tree. Like a replay's, it answers from what it holds and never asks another cache.</summary>
[Alias("http-cache")]
internal interface IHttpCacheGrain : IGrainWithStringKey
{
    /// <summary>A <see cref="Step.Lookup"/> or a <see cref="Step.SiblingLookup"/>. A miss may bring a stale copy.</summary>
    [Alias("44DB9427")]
    Task<LookupResult> Look(Step step, LookupRequest question);

    [Alias("5C93A66A")]
    Task<bool> Holds(LookupRequest question);

    /// <summary>A step of the way down. Returns the copies that it evicted toward its parent.</summary>
    [ResponseTimeout("00:05:00")]
    [Alias("27F917E3")]
    Task<Victim[]> Reply(Step step, float hint, Delivery delivery);

    /// <summary>Its whole published digest, as one update that stands for all before <c>First</c>.</summary>
    [Alias("B3AB35FF")]
    Task<DigestUpdates> WholeDigest();

    [Alias("C3CE6F3B")]
    Task Activate();
}

/// <summary>A silo's own services to the other silos. Every silo has one, even one that serves no HTTP.</summary>
[Alias("edge-host")]
internal interface IEdgeHostGrain : IGrainWithStringKey
{
    [ResponseTimeout("00:00:05")]
    [Alias("B32A4A82")]
    Task<HostInfo> Describe();

    /// <summary>Fetches from the origin for a cache at the top, or joins a fetch that is under way. A stale head makes it conditional.</summary>
    [ResponseTimeout("00:11:00")]
    [Alias("C587DD6F")]
    Task<FetchResult> Fetch(LookupRequest question, int top, Delivery? stale, bool tellIfUnshared);

    /// <summary>The fetch's copies are stored, so that later requests need not join it.</summary>
    [Alias("983DC4B2")]
    Task Land(long ticket);

    /// <summary>Some bytes of a body that was lent. None, without an end, means to ask again.</summary>
    [Alias("5F8494A1")]
    Task<Piece> Read(long loan, long offset);

    [Alias("B91AFED9")]
    Task GiveBack(long loan);

    /// <summary>Returns how many copies it removed.</summary>
    [ResponseTimeout("00:00:03")]
    [Alias("F4FF6D1C")]
    Task<int> Purge(PurgeOrder purge);
}

/// <summary>Gathers the stream of origin fetches, for the live page.</summary>
[Alias("miss-feed")]
internal interface IMissFeedGrain : IGrainWithStringKey
{
    [ResponseTimeout("00:00:02")]
    [Alias("FFF48C2E")]
    Task<MissCount[]> Top();
}

/// <summary><c>From</c> is the asking silo, to which any body must go.</summary>
[GenerateSerializer, Immutable, Alias("question")]
internal sealed record LookupRequest(CacheRequest Request, SiloAddress From);

/// <summary>A response on its way. A small body comes with it, a large or unfinished one is read from its lender, and within a silo it is the same object.</summary>
[GenerateSerializer, Immutable, Alias("delivery")]
internal sealed record Delivery(
    ResponseHead Head,
    bool IsShared = false,
    long? Length = null,
    byte[][]? Chunks = null,
    SiloAddress? Lender = null,
    long Loan = 0
)
{
    [field: NonSerialized]
    public Body? Local { get; init; }

    public bool HasBody => Local is not null || Chunks is not null || Lender is not null;
}

[GenerateSerializer, Immutable, Alias("looked")]
internal sealed record LookupResult(Records<Answer> Answer, Delivery? Copy);

[GenerateSerializer, Immutable, Alias("victim")]
internal sealed record Victim(int Cache, Delivery Copy);

/// <summary>A delivery with no body renews the caller's stale one. No delivery means that the fetch it joined was private.</summary>
[GenerateSerializer, Immutable, Alias("fetched")]
internal sealed record FetchResult(Delivery? Delivery, long Ticket, bool Collapsed);

[GenerateSerializer, Immutable, Alias("piece")]
internal sealed record Piece(Records<byte>[] Parts, bool IsLast, bool IsGone = false);

/// <summary><c>Tree</c> is null on a silo that serves no HTTP. <c>Pinned</c> are the edges that its listeners name.</summary>
[GenerateSerializer, Immutable, Alias("host-facts")]
internal sealed record HostInfo(string? Tree, int[] Pinned, long LatestPurge);

[GenerateSerializer, Immutable, Alias("purge-order")]
internal sealed record PurgeOrder(string Host, string Target, bool IsPrefix, long Number);

[GenerateSerializer, Immutable, Alias("miss-count")]
internal sealed record MissCount(string Url, double Count);
