using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>Several queues over one store's slots, each with its total weight. A slot is in at most one.</summary>
internal sealed class Segments(Store store, int count)
{
    private readonly SlotQueue[] _queues = [.. Enumerable.Range(0, count).Select(_ => new SlotQueue(store))];
    private readonly long[] _weights = new long[count];
    private SlotArray<byte> _segments = new();

    public SlotQueue this[int segment] => _queues[segment];

    public long Weight(int segment) => _weights[segment];

    public int Of(int slot) => _segments[slot];

    public void Prefetch(int slot) => _segments.Prefetch(slot);

    public void Add(int slot, int segment)
    {
        _segments[slot] = (byte)segment;
        _queues[segment].AddNewest(slot);
        _weights[segment] += store.WeightAt(slot);
    }

    public void Remove(int slot)
    {
        _queues[Of(slot)].Remove(slot);
        _weights[Of(slot)] -= store.WeightAt(slot);
    }

    /// <summary>Makes the slot the newest of that segment.</summary>
    public void Move(int slot, int segment)
    {
        Remove(slot);
        Add(slot, segment);
    }

    public int TakeOldest(int segment)
    {
        var slot = _queues[segment].TakeOldest();
        _weights[segment] -= store.WeightAt(slot);
        return slot;
    }
}
