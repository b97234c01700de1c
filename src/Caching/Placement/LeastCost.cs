using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Placement;

/// <summary>The times of an object's last three requests: K = 3 in Li et al.</summary>
internal readonly record struct References(int Count, double Newest, double Middle, double Oldest)
{
    // Logs give many requests the same time, and a frequency needs an interval.
    private const double Tick = 1e-3;

    public double Since =>
        (
            Count == 3 ? Oldest
            : Count == 2 ? Middle
            : Newest
        ) - Tick;

    public References And(double now) => new(Math.Min(Count + 1, 3), now, Newest, Middle);
}

/// <summary>
/// OPT's eviction: the copy with the least frequency times distance, for each unit of capacity, goes first. A
/// frequency is K / (now - the K-th last request), so the inverse of a cost is a line that rises with time.
/// </summary>
internal sealed class LeastCost(Store store, RecentKeys<References> history) : EvictionPolicy
{
    private readonly KineticTournament _inverseCosts = new();
    private SlotArray<float> _distances = new();

    /// <summary>Hops from the next copy that is added to the copy above it.</summary>
    public float NextDistance { get; set; } = 1;

    public double LowestCost(double now) =>
        store.Count == 0 ? 0 : 1 / _inverseCosts.ValueAt(_inverseCosts.Highest(now), now);

    public override void Add(int slot, in Request request)
    {
        _distances[slot] = NextDistance;
        Hit(slot, request);
    }

    public override void Hit(int slot, in Request request)
    {
        if (!history.TryGet(request.Key, out var references))
            references = references.And(request.Time);
        _inverseCosts.Set(
            slot,
            references.Since,
            slope: store.WeightAt(slot) / (references.Count * (double)_distances[slot])
        );
    }

    public override int Evict(in Request arriving)
    {
        var slot = _inverseCosts.Highest(arriving.Time);
        Remove(slot);
        return slot;
    }

    public override void Remove(int slot) => _inverseCosts.Remove(slot);
}
