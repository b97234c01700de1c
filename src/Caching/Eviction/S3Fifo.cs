using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Yang, Zhang, Qiu, Yue and Rashmi's S3-FIFO. A new copy waits in a small queue, and unless it is hit there it soon
/// leaves only a ghost. Copies that were hit, and ghosts that return, go to the main queue, where each hit buys
/// another round.
/// </summary>
internal sealed class S3Fifo(Store store, double smallShare, int hitsToMove) : EvictionPolicy
{
    private const int Small = 0;
    private const int Main = 1;
    private const int MaxHits = 3;

    private readonly Segments _queues = new(store, 2);
    private readonly GhostList _ghosts = new();
    private readonly long _smallSize = (long)(smallShare * store.Capacity.Amount);
    private SlotArray<byte> _hits = new();
    private bool _wasGhost;
    private bool _hasEvicted;

    public override int TrackedKeys => _ghosts.Count;

    private long MainSize => store.Capacity.Amount - _smallSize;

    public static PolicyFactory Configure(ISettings settings)
    {
        var small = settings.Share("small", 0.1);
        var hits = settings.Count("hitsToMove", 2, min: 1, max: MaxHits);
        return context => new S3Fifo(context.Store, small, hits);
    }

    public override void PrefetchKey(ulong key) => _ghosts.Prefetch(key);

    public override void Prefetch(int slot) => _hits.Prefetch(slot);

    // An object larger than the small queue would flush it, and then the main queue, before it had shown any worth.
    public override bool Admit(in Request request)
    {
        var weight = store.Capacity.Weigh(request.Size);
        _wasGhost = _ghosts.Forget(request.Key);
        return weight <= Math.Max(1, _smallSize) || weight <= store.Room;
    }

    // While the cache fills, what the small queue has no room for goes straight to the main one.
    public override void Add(int slot, in Request request)
    {
        _hits[slot] = 0;
        var overflowsWhileFilling = !_hasEvicted && _queues.Weight(Small) >= _smallSize;
        _queues.Add(slot, _wasGhost || overflowsWhileFilling ? Main : Small);
    }

    public override void Hit(int slot, in Request request) => _hits[slot] = (byte)Math.Min(_hits[slot] + 1, MaxHits);

    public override int Evict(in Request arriving)
    {
        _hasEvicted = true;
        if (_queues.Weight(Main) <= MainSize)
        {
            var slot = EvictSmall();
            if (slot != SlotQueue.None)
                return slot;
        }

        return EvictMain();
    }

    public override void Remove(int slot) => _queues.Remove(slot);

    private int EvictSmall()
    {
        while (!_queues[Small].IsEmpty)
        {
            var slot = _queues.TakeOldest(Small);
            if (_hits[slot] < hitsToMove)
            {
                _ghosts.Add(store.KeyAt(slot), store.WeightAt(slot));
                _ghosts.TrimTo(MainSize);
                return slot;
            }

            _hits[slot] = 0;
            _queues.Add(slot, Main);
        }

        return SlotQueue.None;
    }

    private int EvictMain()
    {
        while (true)
        {
            var slot = _queues.TakeOldest(Main);
            if (_hits[slot] == 0)
                return slot;

            _hits[slot]--;
            _queues.Add(slot, Main);
        }
    }
}
