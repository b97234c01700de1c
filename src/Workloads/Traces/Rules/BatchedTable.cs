using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>
/// A value for each object, which nearly every line updates and few read. So updates are made in batches, whose waits
/// for memory overlap.
/// </summary>
/// <param name="combine">Makes the new value from the one so far, which is at first the default, and an update.</param>
internal sealed class BatchedTable<T>(Func<T, T, T> combine)
    where T : struct
{
    private const int BatchLength = 32;

    private readonly KeyTable<T> _values = new();
    private readonly (ulong Key, T Update)[] _batch = new (ulong, T)[BatchLength];
    private int _batched;

    public T ValueOf(ulong key)
    {
        StoreBatch();
        return _values.Find(key) is >= 0 and var slot ? _values[slot] : default;
    }

    public IEnumerable<(ulong Key, T Value)> All()
    {
        StoreBatch();
        return _values.Slots().Select(slot => (_values.KeyAt(slot), _values[slot]));
    }

    public void Update(ulong key, T update)
    {
        _values.Prefetch(key);
        _batch[_batched] = (key, update);
        _batched++;
        if (_batched == BatchLength)
            StoreBatch();
    }

    private void StoreBatch()
    {
        var batch = _batch.AsSpan(0, _batched);
        foreach (var (key, _) in batch)
            _values.PrefetchRow(_values.GuessSlot(key));
        foreach (var (key, update) in batch)
        {
            ref var value = ref _values[_values.FindOrAdd(key)];
            value = combine(value, update);
        }

        _batched = 0;
    }
}
