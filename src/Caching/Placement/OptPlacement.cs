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
        new Observer(context, _history);

    public override void Choose(Span<Hop> path, PlacementNote? holder, long size)
    {
        Span<double> frequencies = stackalloc double[path.Length];
        Span<double> penalties = stackalloc double[path.Length];
        for (var index = 0; index < path.Length; index++)
        {
            // The paper assumes that a parent sees an object at least as often as its child. Estimates need not.
            var estimate = path[index].Note.As<CostEstimate>();
            var childFrequency = index == 0 ? 0 : frequencies[index - 1];
            frequencies[index] = Math.Max(estimate.Frequency, childFrequency);
            penalties[index] = path[index].Admits ? estimate.Penalty(size) : double.PositiveInfinity;
        }

        // Each chosen cache is told the hops to the next copy above it, which its eviction needs.
        var chosen = PathProgram.Solve(frequencies, penalties);
        var copyAbove = path.Length;
        for (var index = path.Length - 1; index >= 0; index--)
        {
            if ((chosen & (1u << index)) == 0)
                continue;

            path[index].Stores = true;
            path[index].Hint = copyAbove - index;
            copyAbove = index;
        }
    }

    /// <param name="Frequency">Requests a second for the object at this cache.</param>
    /// <param name="Price">What evicting costs for each unit of capacity, going by the cheapest copy.</param>
    /// <param name="Room">Free capacity.</param>
    /// <param name="InBytes">Whether the unit is a byte or an object.</param>
    private readonly record struct CostEstimate(float Frequency, float Price, float Room, bool InBytes)
    {
        public double Penalty(long size)
        {
            var weight = InBytes ? size : 1;
            return weight <= Room ? 0 : (double)Price * weight;
        }
    }

    private sealed class Observer : PlacementObserver
    {
        private const int HistoryPerCopy = 4;

        private readonly Store _store;
        private readonly int _minRemembered;
        private readonly RecentKeys<RequestHistory> _history = new();
        private readonly LeastCost _eviction;

        public Observer(PolicyContext context, int minRemembered)
        {
            _store = context.Store;
            _minRemembered = minRemembered;
            _eviction = new LeastCost(_store, _history, context.Content);
        }

        public override EvictionPolicy Eviction => _eviction;

        public override int TrackedKeys => _history.Count;

        public override PlacementNote Observe(in Request request)
        {
            ref var requests = ref _history.Touch(request.Key, out _);
            requests = requests.With(request.Time);
            var frequency = requests.Count > 1 ? requests.Count / (request.Time - requests.Since) : 0;
            _history.TrimTo(Math.Max(_minRemembered, (long)HistoryPerCopy * _store.Count));

            var price = _eviction.LowestCost(request.Time);
            var inBytes = _store.Capacity.Unit == CapacityUnit.Bytes;
            return PlacementNote.Of(new CostEstimate((float)frequency, (float)price, _store.Room, inBytes));
        }

        public override void OnHint(float hint) => _eviction.NextDistance = hint;
    }
}
