using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>
/// The latest size of each object. Nearly every line sets one and few ask for one, so they are set in batches, whose
/// waits for memory overlap.
/// </summary>
internal sealed class LastSizes
{
    private const int BatchLength = 32;

    private readonly KeyTable<long> _sizes = new();
    private readonly (ulong Key, long Size)[] _batch = new (ulong, long)[BatchLength];
    private int _batched;

    /// <summary>0 if it has none.</summary>
    public long Of(ulong key)
    {
        StoreBatch();
        return _sizes.Find(key) is >= 0 and var slot ? _sizes[slot] : 0;
    }

    public void Set(ulong key, long size)
    {
        _sizes.Prefetch(key);
        _batch[_batched] = (key, size);
        _batched++;
        if (_batched == BatchLength)
            StoreBatch();
    }

    private void StoreBatch()
    {
        var batch = _batch.AsSpan(0, _batched);
        foreach (var (key, _) in batch)
            _sizes.PrefetchRow(_sizes.GuessSlot(key));
        foreach (var (key, size) in batch)
            _sizes[_sizes.FindOrAdd(key)] = size;
        _batched = 0;
    }
}
