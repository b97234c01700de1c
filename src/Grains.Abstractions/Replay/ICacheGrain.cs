using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Replay;

/// <summary>One cache of one run. Its state is only in memory, so a call to one that was lost fails, and the run starts again.</summary>
[Alias("cache")]
internal interface ICacheGrain : IGrainWithStringKey
{
    [Alias("8C7DA386")]
    Task Start(int id);

    /// <summary>Takes an edge's share of a batch. Other caches get theirs from the miss stream.</summary>
    [Alias("45561695")]
    Task Replay(MissBatch batch);

    /// <summary>Whether it has replayed this batch, waiting for that at most so long.</summary>
    [Alias("D4ED9766")]
    Task<bool> Reach(long batch, TimeSpan patience);

    /// <summary>Fetches from its children whatever the stream has not brought, up to this batch.</summary>
    [Alias("6388029B")]
    Task Repair(long batch);

    [Alias("67DE91B0")]
    Task<MissBatch?> ResendMisses(long batch);

    /// <summary>Takes its visits of one round. It may forget the digest updates before <paramref name="digestsHeard"/>.</summary>
    [Alias("879FD8B8")]
    Task<VisitReply> Visit(Records<Visit> visits, long digestsHeard);

    /// <summary>Whether it holds each object. It never asks another cache.</summary>
    [Alias("C9CFCD84")]
    Task<Records<bool>> Holds(Records<Request> requests);

    [Alias("576B241B")]
    Task<DigestUpdates> ResendDigests();

    [Alias("59E43875")]
    Task ResetCounts();

    [Alias("7A67521B")]
    Task<CacheReport> Report();

    [Alias("F3AC841C")]
    Task Stop();
}

/// <summary>The requests of one numbered batch that go from one sender to one cache. It is sent even when empty.</summary>
/// <param name="From">The child that missed them, or <see cref="FromClient"/>.</param>
/// <param name="Number">Batches count from 0.</param>
/// <param name="StartsCounting">The warm-up ended just before this batch.</param>
/// <param name="Finished">Every cache is done with the batches before this one, so nobody will ask for them again.</param>
/// <param name="Requests">In request order.</param>
[GenerateSerializer, Immutable, Alias("miss-batch")]
internal sealed record MissBatch(int From, long Number, bool StartsCounting, long Finished, Records<Request> Requests)
{
    public const int FromClient = -1;
}

[GenerateSerializer, Immutable, Alias("visit-reply")]
internal sealed record VisitReply(Records<Answer> Answers, Records<Visit> Victims);

/// <summary>Consecutive updates of one cache's digest. Its updates count from 0, and these start at <c>First</c>.</summary>
[GenerateSerializer, Immutable, Alias("digest-news")]
internal sealed record DigestUpdates(int Cache, long First, DigestUpdate[] Updates);

[GenerateSerializer, Immutable, Alias("cache-report")]
internal sealed record CacheReport(string Silo, Records<CacheCounts> Counts, Records<RouteCount> Routes);

[GenerateSerializer, Alias("digest-update")]
internal record struct DigestUpdateSurrogate(int Bits, int Hashes, int[] Flips);

[RegisterConverter]
internal sealed class DigestUpdateConverter : IConverter<DigestUpdate, DigestUpdateSurrogate>
{
    public DigestUpdate ConvertFromSurrogate(in DigestUpdateSurrogate surrogate) =>
        new(surrogate.Bits, surrogate.Hashes, surrogate.Flips);

    public DigestUpdateSurrogate ConvertToSurrogate(in DigestUpdate value) =>
        new(value.Bits, value.Hashes, value.Flips);
}
