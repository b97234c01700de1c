using HierCache.Caching;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>
/// One cache of the tree, here or on another silo. One that cannot be reached acts as if it were empty.
/// </summary>
internal interface ICacheNode
{
    /// <summary>Takes a <see cref="Step.Lookup"/> or a <see cref="Step.SiblingLookup"/>.</summary>
    ValueTask<CacheLookup> LookUpAsync(CacheRequest request, Step step);

    /// <summary>Whether it has a fresh copy. The call changes nothing.</summary>
    ValueTask<bool> HoldsAsync(CacheRequest request);

    /// <summary>Takes a step of the way down, and returns whether it stored a copy.</summary>
    ValueTask<bool> UpdateAsync(CacheUpdate update);

    /// <summary>Asks to be the one fetch of an object in the whole tree.</summary>
    ValueTask<LockResult> LockAsync(LockClaim claim);

    void Unlock(ulong key, FetchId holder);
}

/// <param name="Answer">For the walk.</param>
/// <param name="Copy">Fresh if the answer is a hit, and otherwise stale. The caller disposes of it.</param>
/// <param name="IsUnreachable">Whether the cache's silo did not answer.</param>
internal readonly record struct CacheLookup(Answer Answer, Response? Copy, bool IsUnreachable = false);

/// <param name="Step"><see cref="Step.Store"/>, <see cref="Step.Hint"/> or <see cref="Step.Remove"/>.</param>
/// <param name="Head">Which copy it is about.</param>
/// <param name="Body">Complete, and only for storing. The caller keeps its reference.</param>
/// <param name="Time">When the request arrived that caused it.</param>
/// <param name="Hint">For the placement.</param>
internal readonly record struct CacheUpdate(Step Step, ResponseHead Head, Body? Body, double Time, float Hint = 0);

/// <param name="Key">What requests collapse on.</param>
/// <param name="Fetch">Who asks.</param>
/// <param name="Replaces">A holder that turned out to be gone, stuck or of no use.</param>
/// <param name="Recheck">
/// If given, the cache looks for this once more, in case a copy came after the walk passed.
/// </param>
internal readonly record struct LockClaim(ulong Key, FetchId Fetch, FetchId? Replaces, CacheRequest? Recheck);

/// <summary>
/// Another fetch that holds the lock, or a fresh copy. With neither, the caller is to ask the origin.
/// </summary>
internal readonly record struct LockResult(FetchId? Holder, Response? Copy);
