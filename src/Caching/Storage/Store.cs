using System.Runtime.CompilerServices;
using HierCache.Caching.Eviction;

namespace HierCache.Caching.Storage;

internal record struct Copy(long Size, double LastUsed, double Expires);

/// <summary>The copies that one cache holds. It tracks the room that is left; its policy picks victims.</summary>
internal sealed class Store : ISlotOwner
{
    // How many requests ahead to prefetch. A few requests cover one wait for memory, and a key's bucket must have
    // arrived before its slot can be guessed.
    public const int BucketLead = 16;
    public const int CopyLead = 8;

    private readonly KeyTable<Copy> _copies = new();
    private readonly EvictionPolicy _policy;

    public Store(Capacity capacity, Func<Store, EvictionPolicy> createPolicy)
    {
        Capacity = capacity;
        Room = capacity.Amount;
        _policy = createPolicy(this);
    }

    public Capacity Capacity { get; }

    public int Count => _copies.Count;

    public int TrackedKeys => Count + _policy.TrackedKeys;

    public long Bytes { get; private set; }

    /// <summary>What is left, in the capacity's unit.</summary>
    public long Room { get; private set; }

    public IEnumerable<ulong> Keys => _copies.Slots().Select(_copies.KeyAt);

    public ref Copy this[int slot] => ref _copies[slot];

    /// <summary>The key's slot, or a negative number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ulong key) => _copies.Find(key);

    public ulong KeyAt(int slot) => _copies.KeyAt(slot);

    /// <summary>
    /// Whether an object fits with no eviction, once a copy of the size <paramref name="freed"/> has left.
    /// </summary>
    public bool HasRoomFor(long size, long? freed) =>
        Capacity.Weigh(size) <= Room + (freed is { } bytes ? Capacity.Weigh(bytes) : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long WeightAt(int slot) => Capacity.Weigh(_copies[slot].Size);

    /// <summary>For the request that is <see cref="BucketLead"/> ahead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchBucket(ulong key)
    {
        _copies.Prefetch(key);
        _policy.PrefetchKey(key);
    }

    /// <summary>Wrong now and then, but it needs only the key's bucket.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool SeemsToHold(ulong key) => _copies.GuessSlot(key) != 0;

    /// <summary>For the request that is <see cref="CopyLead"/> ahead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchCopy(ulong key)
    {
        var slot = _copies.GuessSlot(key);
        _copies.PrefetchRow(slot);
        _policy.Prefetch(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PrefetchOldest(ReadOnlySpan<int> soon, ReadOnlySpan<int> later)
    {
        foreach (var slot in later)
        {
            _copies.PrefetchRow(Math.Max(slot, 0));
            _policy.Prefetch(Math.Max(slot, 0));
        }

        foreach (var slot in soon)
            PrefetchBucket(_copies.KeyAt(Math.Max(slot, 0)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Use(int slot, in Request request)
    {
        _copies[slot].LastUsed = request.Time;
        _policy.Hit(slot, request);
    }

    /// <summary>
    /// Adds an absent object, evicting until there is room for it. Returns false if it is too large, or if the policy
    /// declines it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add<TListener>(in Request request, double expires, TListener listener)
        where TListener : IEvictionListener
    {
        var weight = Capacity.Weigh(request.Size);
        if (weight > Capacity.Amount || !_policy.Admit(request))
            return false;
        while (Room < weight)
        {
            var victim = _policy.Evict(request);
            listener.Evicted(_copies.KeyAt(victim), _copies[victim], request);
            Free(victim);
        }

        Bytes += request.Size;
        Room -= weight;
        var slot = _copies.Add(request.Key, new Copy(request.Size, request.Time, expires));
        _policy.Add(slot, request);
        return true;
    }

    public void Remove(int slot)
    {
        _policy.Remove(slot);
        Free(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Free(int slot)
    {
        Bytes -= _copies[slot].Size;
        Room += WeightAt(slot);
        _copies.Remove(slot);
    }
}

internal interface IEvictionListener
{
    void Evicted(ulong key, in Copy copy, in Request cause);
}
