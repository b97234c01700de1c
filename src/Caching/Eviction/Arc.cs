using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Megiddo and Modha's ARC. T1 holds copies seen once and T2 those seen again; B1 and B2 remember what each evicted. A
/// request for a ghost shows which was too small, and moves the target size of T1. The paper counts pages, and this
/// counts weights, which is the same for equal sizes.
/// </summary>
internal sealed class Arc(Store store) : EvictionPolicy
{
    private const int T1 = 0;
    private const int T2 = 1;

    private readonly Segments _lists = new(store, 2);
    private readonly GhostList _b1 = new();
    private readonly GhostList _b2 = new();
    private readonly long _capacity = store.Capacity.Amount;

    // The paper's p: the weight that T1 should have.
    private double _target;

    // The ghost list in which the object that is being added was found, if any.
    private GhostList? _returnedFrom;

    public override int TrackedKeys => _b1.Count + _b2.Count;

    public override void PrefetchKey(ulong key)
    {
        _b1.Prefetch(key);
        _b2.Prefetch(key);
    }

    public override bool Admit(in Request request)
    {
        var weight = store.Capacity.Weigh(request.Size);
        var b1Weight = (double)_b1.Weight;
        var b2Weight = (double)_b2.Weight;
        if (_b1.Forget(request.Key))
        {
            _returnedFrom = _b1;
            var step = weight * Math.Max(1, b2Weight / b1Weight);
            _target = Math.Min(_capacity, _target + step);
        }
        else if (_b2.Forget(request.Key))
        {
            _returnedFrom = _b2;
            var step = weight * Math.Max(1, b1Weight / b2Weight);
            _target = Math.Max(0, _target - step);
        }
        else
        {
            _returnedFrom = null;
        }

        return true;
    }

    // Case IV: T1 and B1 together stay within the capacity, and all four lists within twice that.
    public override void Add(int slot, in Request request)
    {
        _lists.Add(slot, _returnedFrom is null ? T1 : T2);
        _b1.TrimTo(_capacity - _lists.Weight(T1));
        _b2.TrimTo((2 * _capacity) - _lists.Weight(T1) - _lists.Weight(T2) - _b1.Weight);
    }

    public override void Hit(int slot, in Request request) => _lists.Move(slot, T2);

    // The paper's REPLACE.
    public override int Evict(in Request arriving)
    {
        var t1Weight = _lists.Weight(T1);
        var t1IsOverTarget = t1Weight > _target || (t1Weight == _target && _returnedFrom == _b2);
        var fromT1 = _lists[T2].IsEmpty || (t1Weight > 0 && t1IsOverTarget);
        var slot = _lists.TakeOldest(fromT1 ? T1 : T2);
        var ghosts = fromT1 ? _b1 : _b2;
        ghosts.Add(store.KeyAt(slot), store.WeightAt(slot));
        return slot;
    }

    public override void Remove(int slot) => _lists.Remove(slot);
}
