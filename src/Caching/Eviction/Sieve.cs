using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Zhang, Yang, Yue, Vigfusson and Rashmi's SIEVE. A hand moves from the oldest copy to the newest, and evicts the first
/// that was not hit since it last passed. Unlike in CLOCK, a survivor stays where it is, so new copies are sifted soonest.
/// </summary>
internal sealed class Sieve(Store store) : EvictionPolicy
{
    // The queue is kept as two, cut at the hand.
    private readonly Segments _halves = new(store, 2);
    private SlotArray<bool> _visited = new();
    private int _ahead;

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
                _halves.Add(slot, 1 - _ahead);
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

    private void WrapAround() => _ahead = _halves[_ahead].IsEmpty ? 1 - _ahead : _ahead;
}
