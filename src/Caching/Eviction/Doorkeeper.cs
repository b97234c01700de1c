using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Admits an object only at its second or later miss, as CDNs do to keep one-timers out. It remembers a few objects
/// for each that the store holds.
/// </summary>
internal sealed class Doorkeeper(Store store, int missesNeeded)
{
    private const int MinRemembered = 10_000;
    private const int RememberedPerCopy = 4;

    private readonly RecentKeys<int> _misses = new();

    public int TrackedKeys => _misses.Count;

    public bool AdmitsAfterMiss(ulong key)
    {
        ref var misses = ref _misses.Touch(key, out _);
        misses = Math.Min(misses + 1, missesNeeded);
        var admitted = misses == missesNeeded;
        _misses.TrimTo(Math.Max(MinRemembered, (long)RememberedPerCopy * store.Count));
        return admitted;
    }
}
