using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Einziger, Friedman and Manes's W-TinyLFU, with the aggregated victims of Einziger, Eytan, Friedman and Manes,
/// "Lightweight Robust Size Aware Cache Management". New copies enter a small LRU window. One that leaves it enters the
/// main segmented LRU only if it is requested more often than all that it would displace there, together.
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

    // An object too large for the window competes for the main cache at once.
    public override bool Admit(in Request request)
    {
        _sketch.Count(request.Key, store.Count);
        var weight = store.Capacity.Weigh(request.Size);
        return weight <= _windowSize || BeatsVictims(request.Key, weight - store.Room);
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
        var weight = store.Capacity.Weigh(arriving.Size);
        var enteringWindow = weight <= _windowSize ? weight : 0;
        while (MainRoom >= 0 && _segments.Weight(Window) + enteringWindow > _windowSize)
        {
            var candidate = _segments.TakeOldest(Window);
            var needed = store.WeightAt(candidate) - MainRoom;
            if (!BeatsVictims(store.KeyAt(candidate), needed))
                return candidate;
            _segments.Add(candidate, Probation);
        }

        if (!_segments[Probation].IsEmpty)
            return _segments.TakeOldest(Probation);
        if (!_segments[Protected].IsEmpty)
            return _segments.TakeOldest(Protected);
        return _segments.TakeOldest(Window);
    }

    public override void Remove(int slot) => _segments.Remove(slot);

    /// <summary>
    /// Whether the key is requested more often than all the main cache's next victims together, taking as many as
    /// would free the <paramref name="needed"/> weight.
    /// </summary>
    private bool BeatsVictims(ulong key, long needed)
    {
        var lead = _sketch.Estimate(key);
        for (var segment = Probation; segment <= Protected; segment++)
        {
            var queue = _segments[segment];
            var victim = queue.IsEmpty ? SlotQueue.None : queue.Oldest;
            while (needed > 0 && victim != SlotQueue.None)
            {
                lead -= _sketch.Estimate(store.KeyAt(victim));
                if (lead <= 0)
                    return false;

                needed -= store.WeightAt(victim);
                if (needed > 0)
                    victim = queue.NewerThan(victim);
            }
        }

        return needed <= 0;
    }
}
