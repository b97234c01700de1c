using Orleans.Concurrency;

namespace HierCache.Grains.Serving;

/// <summary>A silo's own services to the other silos. Every silo has one, even one that serves no HTTP.</summary>
/// <remarks>
/// <see cref="Describe"/> and <see cref="Purge"/> must stay as every release has them, so that silos of two releases
/// can tell each other apart, and still purge each other's caches.
/// </remarks>
[Alias("edge-host")]
internal interface IEdgeHostGrain : IGrainWithStringKey
{
    [Alias("B32A4A82"), ResponseTimeout("00:00:05")]
    Task<HostInfo> Describe();

    /// <summary>
    /// A purge from a silo that has not heard from this one, or is of another release. Returns how many copies it
    /// removed.
    /// </summary>
    [Alias("F4FF6D1C"), ResponseTimeout("00:00:03")]
    Task<int> Purge(PurgeOrder purge);

    /// <summary>
    /// Returns how many copies it removed, or null if it could not apply the purges before it. One with no number is
    /// not in the journal yet.
    /// </summary>
    [Alias("apply-purge"), ResponseTimeout("00:00:03")]
    Task<int?> ApplyPurge(PurgeMessage purge, long? number);

    [Alias("heartbeat"), ResponseTimeout("00:00:05")]
    Task<HeartbeatReply> Heartbeat(HeartbeatRequest request);

    /// <summary>Waits for a fetch that a request on this silo leads.</summary>
    [Alias("join"), ResponseTimeout("00:11:00")]
    Task<OutcomeMessage> Join(FetchName fetch);

    /// <summary>The next bytes of a leased body. None, before the end, means to ask again.</summary>
    [Alias("read")]
    Task<BodyPiece> Read(long lease);

    [Alias("release"), OneWay]
    Task Release(long lease);

    /// <summary>What this silo knows of a URL, as JSON. Null if it serves no HTTP.</summary>
    [Alias("explain"), ResponseTimeout("00:00:03")]
    Task<string?> Explain(string host, string target);
}

/// <param name="Tree">Null on a silo that serves no HTTP.</param>
/// <param name="Pinned">The edges that its listeners name.</param>
/// <param name="LatestPurge">In protocol 1, the highest purge number that it knows. Later it is 0.</param>
/// <param name="Protocol">Its <see cref="Grains.Protocol.Version"/>. A silo of version 1 leaves it 0.</param>
[GenerateSerializer, Immutable, Alias("host-facts")]
internal sealed record HostInfo(string? Tree, int[] Pinned, long LatestPurge, int Protocol);

/// <summary>Only protocol 1 reads <c>Number</c>.</summary>
[GenerateSerializer, Immutable, Alias("purge-order")]
internal sealed record PurgeOrder(string Host, string Target, bool IsPrefix, long Number);

/// <summary><c>Kind</c> is the name of a member of the proxy's enum.</summary>
[GenerateSerializer, Immutable, Alias("purge")]
internal sealed record PurgeMessage(string Kind, string Host, string Value, bool IsSoft);

[GenerateSerializer, Immutable, Alias("purge-page")]
internal sealed record PurgePageMessage(long After, PurgeMessage[] Purges, long Latest);

/// <summary><c>Position</c> is the latest purge that the caller has applied.</summary>
[GenerateSerializer, Immutable, Alias("heartbeat-request")]
internal sealed record HeartbeatRequest(SiloAddress From, long Position);

/// <param name="Name">Its name in the purge journal.</param>
/// <param name="Purges">Those after the caller's position.</param>
/// <param name="IsLeaving">Whether it is stopping, and so takes no caches and acknowledges no purges.</param>
/// <param name="Held">The caches that it has, as their home or to hand them over.</param>
/// <param name="Claims">The disk caches of which it has files.</param>
[GenerateSerializer, Immutable, Alias("heartbeat-reply")]
internal sealed record HeartbeatReply(
    string Name,
    PurgePageMessage Purges,
    bool IsLeaving,
    int[] Held,
    DiskClaim[] Claims
);

/// <summary><c>Created</c> is when the silo's folder for the cache was made, in Unix microseconds.</summary>
[GenerateSerializer, Immutable, Alias("disk-claim")]
internal sealed record DiskClaim(int Cache, long Created);

/// <summary><c>Kind</c> and <c>Failure</c> are the names of members of the proxy's enums.</summary>
[GenerateSerializer, Immutable, Alias("fetch-outcome")]
internal sealed record OutcomeMessage(string Kind, ResponseMessage? Response, string? Failure);
