using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Placement;

/// <summary>
/// The OPT of Li, Chan, Wang, Chen and Lu, "Cache Placement Optimization in Hierarchical Networks". Each cache on
/// the way up notes how often it sees the object and what evicting for it would cost. Copies then go where they
/// make the total of access and replacement costs least.
/// </summary>
internal sealed class OptPlacement(ISettings settings) : PlacementRule
{
    private readonly int _history = settings.Count("history", 10_000, min: 1, max: 1 << 28);

    public override string OwnEviction => "least-cost";

    public override PlacementObserver CreateObserver(CacheSpec cache, PolicyContext context) =>
        new Observer(context.Store, _history);

    public override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        Span<double> frequencies = stackalloc double[path.Length],
            penalties = stackalloc double[path.Length];
        for (var stop = 0; stop < path.Length; stop++)
        {
            // The paper takes it that a parent sees an object at least as often as its child. Estimates need not.
            var bid = path[stop].Note.As<Bid>();
            frequencies[stop] = Math.Max(bid.Frequency, stop == 0 ? 0 : frequencies[stop - 1]);
            penalties[stop] = path[stop].Admits ? bid.Penalty(size) : double.PositiveInfinity;
        }

        var chosen = PathProgram.Solve(frequencies, penalties);
        for (int stop = path.Length - 1, above = path.Length; stop >= 0; stop--)
        {
            if ((chosen & (1u << stop)) != 0)
                (path[stop].Stores, path[stop].Hint, above) = (true, above - stop, stop);
        }
    }

    /// <param name="Frequency">Requests a second for the object at this cache.</param>
    /// <param name="Price">What evicting costs for each unit of capacity, going by the cheapest copy.</param>
    /// <param name="Room">Free capacity.</param>
    /// <param name="InBytes">Whether the unit is a byte or an object.</param>
    private readonly record struct Bid(float Frequency, float Price, float Room, bool InBytes)
    {
        public double Penalty(long size) =>
            (InBytes ? size : 1) is var weight && weight <= Room ? 0 : (double)Price * weight;
    }

    private sealed class Observer : PlacementObserver
    {
        private const int HistoryPerCopy = 4;

        private readonly Store _store;
        private readonly int _fewestRemembered;
        private readonly RecentKeys<References> _history = new();
        private readonly LeastCost _eviction;

        public Observer(Store store, int fewestRemembered) =>
            (_store, _fewestRemembered, _eviction) = (store, fewestRemembered, new LeastCost(store, _history));

        public override EvictionPolicy Eviction => _eviction;

        public override int TrackedKeys => _history.Count;

        public override PlacementNote Observe(in Request request)
        {
            ref var references = ref _history.Touch(request.Key, out _);
            references = references.And(request.Time);
            var frequency = references.Count > 1 ? references.Count / (request.Time - references.Since) : 0;
            _history.TrimTo(Math.Max(_fewestRemembered, (long)HistoryPerCopy * _store.Count));
            return PlacementNote.Of(
                new Bid(
                    (float)frequency,
                    (float)_eviction.LowestCost(request.Time),
                    _store.Room,
                    _store.Capacity.Unit == CapacityUnit.Bytes
                )
            );
        }

        public override void OnHint(float hint) => _eviction.NextDistance = hint;
    }
}
