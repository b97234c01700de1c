using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Zhang, Yang, Yue, Vigfusson and Rashmi's SIEVE. A hand moves from the oldest copy to the newest, and evicts the
/// first that was not hit since it last passed. Unlike in CLOCK, a survivor stays where it is, so new copies are
/// examined soonest.
/// </summary>
internal sealed class Sieve(Store store) : EvictionPolicy
{
    // The queue is kept as two, cut at the hand.
    private readonly Segments _halves = new(store, 2);
    private SlotArray<bool> _visited = new();

    // The half that the hand has yet to pass.
    private int _ahead;

    private int Behind => 1 - _ahead;

    public override void Add(int slot, in Request request)
    {
        _visited[slot] = false;
        _halves.Add(slot, _ahead);
    }

    public override void Hit(int slot, in Request request) => _visited[slot] = true;

    public override int Evict(in Request arriving)
    {
        while (true)
        {
            var slot = _halves.TakeOldest(_ahead);
            var survives = _visited[slot];
            _visited[slot] = false;
            if (survives)
                _halves.Add(slot, Behind);
            WrapAround();
            if (!survives)
                return slot;
        }
    }

    public override void Remove(int slot)
    {
        _halves.Remove(slot);
        WrapAround();
    }

    // Past the newest copy, the hand starts again at the oldest.
    private void WrapAround()
    {
        if (_halves[_ahead].IsEmpty)
            _ahead = Behind;
    }
}
