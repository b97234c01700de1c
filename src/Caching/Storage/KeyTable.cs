using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace HierCache.Caching.Storage;

/// <summary>
/// Gives each key a small number, its slot, and keeps a value there. Slots are reused, so that whoever keeps more
/// about a key can do so in flat arrays. Unlike a dictionary, it can prefetch the place of a key that comes soon.
/// </summary>
internal sealed class KeyTable<T>
    where T : struct
{
    public const int Absent = -1;

    // Open addressing with linear probing, at most half full.
    private Bucket[] _buckets = new Bucket[8];
    private SlotArray<Row> _rows = new();
    private int _firstFree = Absent;

    public int Count { get; private set; }

    public ref T this[int slot] => ref _rows[slot].Value;

    public ulong KeyAt(int slot) => _rows[slot].Key;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ulong key)
    {
        var buckets = _buckets;
        uint hash = Hash(key), mask = (uint)buckets.Length - 1;
        for (var at = hash & mask; ; at = (at + 1) & mask)
        {
            var bucket = buckets[at];
            if (bucket.IsEmpty || (bucket.Hash == hash && _rows[bucket.Slot].Key == key))
                return bucket.Slot;
        }
    }

    /// <summary>Adds a key that is absent.</summary>
    public int Add(ulong key, in T value)
    {
        var slot = Count++;
        if (_firstFree != Absent)
        {
            slot = _firstFree;
            _firstFree = (int)_rows[slot].Key;
        }

        _rows[slot] = new Row { Key = key, Value = value };
        if (Count > _buckets.Length / 2)
            Grow();
        Insert(new Bucket(Hash(key), slot + 1));
        return slot;
    }

    public int FindOrAdd(ulong key) => Find(key) is var slot and not Absent ? slot : Add(key, default);

    public void Remove(int slot)
    {
        var buckets = _buckets;
        ref var row = ref _rows[slot];
        uint mask = (uint)buckets.Length - 1, hole = Hash(row.Key) & mask;
        while (buckets[hole].Slot != slot)
            hole = (hole + 1) & mask;

        // Later buckets move back into the hole. Tombstones would pile up under a cache's steady churn.
        for (var at = (hole + 1) & mask; !buckets[at].IsEmpty; at = (at + 1) & mask)
        {
            if (((at - buckets[at].Hash) & mask) >= ((at - hole) & mask))
            {
                buckets[hole] = buckets[at];
                hole = at;
            }
        }

        buckets[hole] = default;
        row.Key = (ulong)_firstFree;
        _firstFree = slot;
        Count--;
    }

    public IEnumerable<int> Slots() => _buckets.Where(bucket => !bucket.IsEmpty).Select(bucket => bucket.Slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(ulong key)
    {
        // No pinning: a prefetch of memory that has moved is harmless.
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref _buckets[Hash(key) & (uint)(_buckets.Length - 1)]));
    }

    private static uint Hash(ulong key) => (uint)(SplitMix.Hash(key) >> 32);

    private void Insert(Bucket bucket)
    {
        var buckets = _buckets;
        uint mask = (uint)buckets.Length - 1, at = bucket.Hash & mask;
        while (!buckets[at].IsEmpty)
            at = (at + 1) & mask;
        buckets[at] = bucket;
    }

    private void Grow()
    {
        var old = _buckets;
        _buckets = new Bucket[old.Length * 2];
        foreach (var bucket in old)
        {
            if (!bucket.IsEmpty)
                Insert(bucket);
        }
    }

    private readonly record struct Bucket(uint Hash, int SlotPlusOne)
    {
        public bool IsEmpty => SlotPlusOne == 0;

        public int Slot => SlotPlusOne - 1;
    }

    private struct Row
    {
        /// <summary>In a free row, the next free slot.</summary>
        public ulong Key;
        public T Value;
    }
}
