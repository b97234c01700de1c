using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Einziger, Friedman and Manes's W-TinyLFU, with the aggregated victims of Einziger, Eytan, Friedman and Manes,
/// "Lightweight Robust Size Aware Cache Management". New copies enter a small LRU window. One that leaves it enters the
/// main segmented LRU only if it is asked for more often than all that it would displace there, together.
/// </summary>
internal sealed class WindowTinyLfu(Store store, double windowShare) : EvictionPolicy
{
    private const int Window = 0;
    private const int Probation = 1;
    private const int Protected = 2;
    private const double ProtectedShare = 0.8;

    private readonly Segments _segments = new(store, 3);
    private readonly FrequencySketch _sketch = new();
    private readonly long _windowSize = Math.Max(1, (long)(windowShare * store.Capacity.Amount));

    private long MainSize => store.Capacity.Amount - _windowSize;

    private long MainRoom => MainSize - _segments.Weight(Probation) - _segments.Weight(Protected);

    public static PolicyFactory Configure(ISettings settings)
    {
        var window = settings.Share("window", 0.01);
        return context => new WindowTinyLfu(context.Store, window);
    }

    public override void Prefetch(int slot) => _segments.Prefetch(slot);

    // An object too large for the window faces the main cache at once.
    public override bool Admit(in Request request)
    {
        _sketch.Count(request.Key, store.Count);
        var weight = store.Capacity.Weigh(request.Size);
        return weight <= _windowSize || Outweighs(request.Key, weight - store.Room);
    }

    public override void Add(int slot, in Request request)
    {
        _segments.Add(slot, store.WeightAt(slot) <= _windowSize ? Window : Probation);
        while (_segments.Weight(Window) > _windowSize && store.WeightAt(_segments[Window].Oldest) <= MainRoom)
            _segments.Add(_segments.TakeOldest(Window), Probation);
    }

    public override void Hit(int slot, in Request request)
    {
        _sketch.Count(request.Key, store.Count);
        _segments.Move(slot, _segments.Of(slot) == Window ? Window : Protected);
        while (_segments.Weight(Protected) > ProtectedShare * MainSize)
            _segments.Add(_segments.TakeOldest(Protected), Probation);
    }

    public override int Evict(in Request arriving)
    {
        var entering = store.Capacity.Weigh(arriving.Size) is var weight && weight <= _windowSize ? weight : 0;
        while (MainRoom >= 0 && _segments.Weight(Window) + entering > _windowSize)
        {
            var candidate = _segments.TakeOldest(Window);
            if (!Outweighs(store.KeyAt(candidate), store.WeightAt(candidate) - MainRoom))
                return candidate;
            _segments.Add(candidate, Probation);
        }

        return _segments.TakeOldest(
            !_segments[Probation].IsEmpty ? Probation
            : !_segments[Protected].IsEmpty ? Protected
            : Window
        );
    }

    public override void Remove(int slot) => _segments.Remove(slot);

    /// <summary>Whether the key is asked for more often than the main cache's next victims that free so much.</summary>
    private bool Outweighs(ulong key, long needed)
    {
        var lead = _sketch.Estimate(key);
        for (var segment = Probation; segment <= Protected; segment++)
        {
            var queue = _segments[segment];
            for (
                var victim = queue.IsEmpty ? SlotQueue.None : queue.Oldest;
                needed > 0 && victim != SlotQueue.None;
                victim = needed > 0 ? queue.NewerThan(victim) : victim
            )
            {
                if ((lead -= _sketch.Estimate(store.KeyAt(victim))) <= 0)
                    return false;
                needed -= store.WeightAt(victim);
            }
        }

        return needed <= 0;
    }
}
