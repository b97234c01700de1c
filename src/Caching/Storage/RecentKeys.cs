namespace HierCache.Caching.Storage;

/// <summary>What a cache remembers about objects that it need not hold, in the order that it last saw them.</summary>
internal sealed class RecentKeys<T> : ISlotOwner
    where T : struct
{
    private readonly KeyTable<T> _table = new();
    private readonly SlotQueue _order;

    public RecentKeys() => _order = new SlotQueue(this);

    public int Count => _table.Count;

    public ref T Oldest => ref _table[_order.Oldest];

    public void Prefetch(ulong key) => _table.Prefetch(key);

    public void PrefetchOldest(ReadOnlySpan<int> soon, ReadOnlySpan<int> later)
    {
        foreach (var slot in later)
            _table.PrefetchRow(slot);
        foreach (var slot in soon)
            _table.Prefetch(_table.KeyAt(Math.Max(slot, 0)));
    }

    /// <summary>The key must not be known.</summary>
    public void Add(ulong key, T value) => _order.AddNewest(_table.Add(key, value));

    public bool TryGet(ulong key, out T value)
    {
        var slot = _table.Find(key);
        value = slot < 0 ? default : _table[slot];
        return slot >= 0;
    }

    /// <summary>Makes the key the newest. A key that was not known starts with the default value.</summary>
    public ref T Touch(ulong key, out bool known)
    {
        var slot = _table.Find(key);
        known = slot >= 0;
        if (known)
            _order.Remove(slot);
        else
            slot = _table.Add(key, default);
        _order.AddNewest(slot);
        return ref _table[slot];
    }

    public bool Forget(ulong key, out T value)
    {
        var slot = _table.Find(key);
        if (slot < 0)
        {
            value = default;
            return false;
        }

        _order.Remove(slot);
        value = Take(slot);
        return true;
    }

    public T ForgetOldest() => Take(_order.TakeOldest());

    public void TrimTo(long count)
    {
        while (Count > count)
            ForgetOldest();
    }

    private T Take(int slot)
    {
        var value = _table[slot];
        _table.Remove(slot);
        return value;
    }
}
