using HierCache.Caching.Eviction;

namespace HierCache.Caching.Storage;

internal record struct Copy(long Size, double LastUsed, double Expires);

/// <summary>The copies that one cache holds. It keeps the account of room; its policy says who leaves.</summary>
internal sealed class Store
{
    private readonly KeyTable<Copy> _copies = new();
    private readonly EvictionPolicy _policy;

    public Store(Capacity capacity, Func<Store, EvictionPolicy> createPolicy)
    {
        Capacity = capacity;
        _policy = createPolicy(this);
    }

    public Capacity Capacity { get; }

    public int Count => _copies.Count;

    public long Bytes { get; private set; }

    /// <summary>What is left, in the capacity's unit.</summary>
    public long Room => Capacity.Amount - (Capacity.Unit == CapacityUnit.Objects ? Count : Bytes);

    public IEnumerable<ulong> Keys => _copies.Slots().Select(_copies.KeyAt);

    public ref Copy this[int slot] => ref _copies[slot];

    /// <summary>The key's slot, or a negative number.</summary>
    public int Find(ulong key) => _copies.Find(key);

    public ulong KeyAt(int slot) => _copies.KeyAt(slot);

    public long WeightAt(int slot) => Capacity.Weigh(_copies[slot].Size);

    public void Prefetch(ulong key) => _copies.Prefetch(key);

    public void Use(int slot, in Request request)
    {
        _copies[slot].LastUsed = request.Time;
        _policy.Hit(slot, request);
    }

    /// <summary>Adds an absent object that fits the capacity, evicting until there is room for it.</summary>
    public void Add(in Request request, double expires, IEvictionListener listener)
    {
        _policy.Arriving(request);
        var weight = Capacity.Weigh(request.Size);
        while (Room < weight)
        {
            var victim = _policy.Evict(request);
            listener.Evicted(_copies.KeyAt(victim), _copies[victim], request);
            Free(victim);
        }

        Bytes += request.Size;
        _policy.Add(_copies.Add(request.Key, new Copy(request.Size, request.Time, expires)), request);
    }

    public void Remove(int slot)
    {
        _policy.Remove(slot);
        Free(slot);
    }

    private void Free(int slot)
    {
        Bytes -= _copies[slot].Size;
        _copies.Remove(slot);
    }
}

internal interface IEvictionListener
{
    void Evicted(ulong key, in Copy copy, in Request cause);
}
