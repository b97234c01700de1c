using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Placement;

/// <summary>
/// OPT's eviction: the copy with the least frequency times distance, for each unit of capacity, goes first. A
/// frequency is K / (now - the K-th last request), so the inverse of a cost is a line that rises with time.
/// </summary>
internal sealed class LeastCost(Store store, RecentKeys<RequestHistory> history, IServedContent? content)
    : EvictionPolicy
{
    private readonly KineticTournament _inverseCosts = new();
    private SlotArray<float> _distances = new();

    /// <summary>Hops from the next copy that is added to the copy above it.</summary>
    public float NextDistance { get; set; } = 1;

    public double LowestCost(double now)
    {
        if (store.Count == 0)
            return 0;

        var cheapest = _inverseCosts.Highest(now);
        return 1 / _inverseCosts.ValueAt(cheapest, now);
    }

    public override void Add(int slot, in Request request)
    {
        _distances[slot] = NextDistance;
        Hit(slot, request);
    }

    public override void Hit(int slot, in Request request)
    {
        var objectKey = content?.ObjectKeyOf(request.Key) ?? request.Key;
        if (!history.TryGet(objectKey, out var requests))
            requests = requests.With(request.Time);
        var slope = store.WeightAt(slot) / (requests.Count * (double)_distances[slot]);
        _inverseCosts.Set(slot, requests.Since, slope);
    }

    public override int Evict(in Request arriving)
    {
        var slot = _inverseCosts.Highest(arriving.Time);
        Remove(slot);
        return slot;
    }

    public override void Remove(int slot) => _inverseCosts.Remove(slot);
}
