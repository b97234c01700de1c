namespace HierCache.Caching.Storage;

/// <summary>What a cache remembers about objects that it need not hold, in the order that it last saw them.</summary>
internal sealed class RecentKeys<T>
    where T : struct
{
    private readonly KeyTable<T> _table = new();
    private readonly SlotList _order = new();

    public int Count => _table.Count;

    public ref T Oldest => ref _table[_order.Oldest];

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
        value = slot < 0 ? default : ForgetAt(slot);
        return slot >= 0;
    }

    public T ForgetOldest() => ForgetAt(_order.Oldest);

    public void TrimTo(long count)
    {
        while (Count > count)
            ForgetOldest();
    }

    private T ForgetAt(int slot)
    {
        var value = _table[slot];
        _order.Remove(slot);
        _table.Remove(slot);
        return value;
    }
}
