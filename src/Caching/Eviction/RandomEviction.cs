using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>Every copy is equally likely to go.</summary>
internal sealed class RandomEviction(SplitMix random) : EvictionPolicy
{
    private SplitMix _random = random;
    private SlotArray<int> _slots = new();
    private SlotArray<int> _positions = new();
    private int _count;

    public override void Add(int slot, in Request request)
    {
        Put(_count, slot);
        _count++;
    }

    public override void Hit(int slot, in Request request) { }

    public override int Evict(in Request arriving)
    {
        var slot = _slots[_random.NextBelow(_count)];
        Remove(slot);
        return slot;
    }

    // The last slot fills the gap.
    public override void Remove(int slot)
    {
        _count--;
        Put(_positions[slot], _slots[_count]);
    }

    private void Put(int position, int slot)
    {
        _slots[position] = slot;
        _positions[slot] = position;
    }
}
