using HierCache.Caching;
using HierCache.Grains.Replay;
using Orleans.Concurrency;

namespace HierCache.Grains.Serving;

/// <summary>One cache of the serving tree, for other silos. Its own silo uses the cache with no call.</summary>
[Alias("http-cache")]
internal interface IHttpCacheGrain : IGrainWithStringKey
{
    /// <summary>Takes a <see cref="Step.Lookup"/> or a <see cref="Step.SiblingLookup"/>.</summary>
    [Alias("look-up")]
    Task<LookupReply> LookUp(RequestMessage request, Step step);

    [Alias("holds")]
    Task<bool> Holds(RequestMessage request);

    /// <summary>Takes a step of the way down, and returns whether it stored a copy.</summary>
    [Alias("update"), ResponseTimeout("00:05:00")]
    Task<bool> Update(UpdateMessage update);

    [Alias("lock")]
    Task<LockReply> Lock(LockMessage claim);

    /// <summary>If it is lost, the next fetch finds the holder gone and takes the lock over.</summary>
    [Alias("unlock"), OneWay]
    Task Unlock(ulong key, FetchName holder);

    /// <summary>One update that stands for all that its digest has published.</summary>
    [Alias("digest-snapshot")]
    Task<DigestUpdates?> DigestSnapshot();

    /// <summary>Takes copies from the cache's former home. False if this silo is not its home yet.</summary>
    [Alias("adopt"), ResponseTimeout("00:05:00")]
    Task<bool> Adopt(HandedCopy[] copies);

    [Alias("activate")]
    Task Activate();
}

/// <summary>A miss may bring a stale copy.</summary>
[GenerateSerializer, Immutable, Alias("lookup-reply")]
internal sealed record LookupReply(Records<Answer> Answer, ResponseMessage? Copy);

/// <summary>Only a step that stores has a body.</summary>
[GenerateSerializer, Immutable, Alias("cache-update")]
internal sealed record UpdateMessage(Step Step, HeadMessage Head, BodyMessage? Body, double Time, float Hint);

[GenerateSerializer, Immutable, Alias("handed-copy")]
internal sealed record HandedCopy(ResponseMessage Response, long Hits, double LastUsed);

[GenerateSerializer, Immutable, Alias("lock-claim")]
internal sealed record LockMessage(ulong Key, FetchName Fetch, FetchName? Replaces, RequestMessage? Recheck);

[GenerateSerializer, Immutable, Alias("lock-reply")]
internal sealed record LockReply(FetchName? Holder, ResponseMessage? Copy);

[GenerateSerializer, Immutable, Alias("fetch-name")]
internal sealed record FetchName(string Silo, ulong Key, long Number);
