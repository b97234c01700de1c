using HierCache.Proxy.Tree;

namespace HierCache.Proxy.Collapsing;

/// <summary>
/// Which fetch, on any silo, is bringing each object for a cache at the top of the tree. Nobody waits here: a latecomer
/// is told the holder, and joins it on the holder's own silo. Thread-safe.
/// </summary>
internal sealed class CacheLocks(TimeProvider time)
{
    private static readonly TimeSpan MaxAge = TimeSpan.FromMinutes(15);

    private readonly Dictionary<ulong, (FetchId Holder, long Since)> _locks = [];

    /// <summary>Null if the claim now holds the lock, and otherwise the fetch that does.</summary>
    public FetchId? TryAcquire(in LockClaim claim)
    {
        lock (_locks)
        {
            if (_locks.TryGetValue(claim.Key, out var held) && held.Holder != claim.Replaces)
                return held.Holder;
            _locks[claim.Key] = (claim.Fetch, time.GetTimestamp());
            return null;
        }
    }

    public void Release(ulong key, FetchId holder)
    {
        lock (_locks)
        {
            if (_locks.TryGetValue(key, out var held) && held.Holder == holder)
                _locks.Remove(key);
        }
    }

    /// <summary>Call it now and then, for locks whose silo died and whose object nobody has asked for since.</summary>
    public void RemoveAbandoned()
    {
        lock (_locks)
        {
            foreach (var (key, held) in _locks)
            {
                if (time.GetElapsedTime(held.Since) > MaxAge)
                    _locks.Remove(key);
            }
        }
    }
}
