using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Replay;

/// <summary>
/// One cache of one run. Its state is only in memory, so a call to a cache that was lost with its silo fails, and the
/// run starts again.
/// </summary>
[Alias("cache")]
internal interface ICacheGrain : IGrainWithStringKey
{
    [Alias("8C7DA386")]
    Task Start(int id);

    /// <summary>Takes an edge's share of a batch. Other caches get theirs from the miss stream.</summary>
    [Alias("45561695")]
    Task Replay(MissBatch batch);

    /// <summary>Waits until it has replayed this batch. False if it makes no progress within the timeout.</summary>
    [Alias("D4ED9766")]
    Task<bool> WaitForBatch(long batch, TimeSpan timeout);

    /// <summary>Fetches from its children whatever the stream has not delivered, up to this batch.</summary>
    [Alias("6388029B")]
    Task Repair(long batch);

    /// <summary>Its misses in this batch, or null if it has not replayed the batch or no longer keeps it.</summary>
    [Alias("67DE91B0")]
    Task<MissBatch?> ResendMisses(long batch);

    /// <summary>Handles its visits of one round.</summary>
    /// <param name="visits">In request order.</param>
    /// <param name="digestsApplied">How many of its digest updates have taken effect, and need not be kept.</param>
    [Alias("879FD8B8")]
    Task<VisitReply> Visit(Records<Visit> visits, long digestsApplied);

    /// <summary>Whether it holds each object. It never asks another cache.</summary>
    [Alias("C9CFCD84")]
    Task<Records<bool>> Holds(Records<Request> requests);

    /// <summary>Its digest updates that are not yet known to have taken effect.</summary>
    [Alias("576B241B")]
    Task<DigestUpdates> ResendDigests();

    [Alias("59E43875")]
    Task ResetCounts();

    [Alias("7A67521B")]
    Task<CacheReport> Report();

    [Alias("F3AC841C")]
    Task Stop();
}

/// <summary>An answer for each visit, and the victims of all those visits, in the same order.</summary>
[GenerateSerializer, Immutable, Alias("visit-reply")]
internal sealed record VisitReply(Records<Answer> Answers, Records<Visit> Victims);

/// <summary>Where a cache ran, and what it counted. <c>Counts</c> holds exactly one record.</summary>
[GenerateSerializer, Immutable, Alias("cache-report")]
internal sealed record CacheReport(string Silo, Records<CacheCounts> Counts, Records<RouteCount> Routes);
