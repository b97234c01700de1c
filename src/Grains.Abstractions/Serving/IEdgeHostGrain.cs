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

    /// <summary>Returns how many copies it removed.</summary>
    [Alias("F4FF6D1C"), ResponseTimeout("00:00:03")]
    Task<int> Purge(PurgeOrder purge);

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
/// <param name="LatestPurge">The highest purge number that it knows.</param>
/// <param name="Protocol">Its <see cref="Grains.Protocol.Version"/>. A silo of version 1 leaves it 0.</param>
[GenerateSerializer, Immutable, Alias("host-facts")]
internal sealed record HostInfo(string? Tree, int[] Pinned, long LatestPurge, int Protocol);

[GenerateSerializer, Immutable, Alias("purge-order")]
internal sealed record PurgeOrder(string Host, string Target, bool IsPrefix, long Number);

/// <summary><c>Kind</c> and <c>Failure</c> are the names of members of the proxy's enums.</summary>
[GenerateSerializer, Immutable, Alias("fetch-outcome")]
internal sealed record OutcomeMessage(string Kind, ResponseMessage? Response, string? Failure);
