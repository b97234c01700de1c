using System.Numerics;
using System.Runtime.CompilerServices;

namespace HierCache.Caching.Storage;

/// <summary>
/// One value for each slot of a store, growing as slots appear, so that memory follows what a cache holds.
/// A reference into it lasts until a higher slot is first touched.
/// </summary>
internal struct SlotArray<T>()
{
    private T[] _items = [];

    public ref T this[int slot]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var items = _items;
            if ((uint)slot < (uint)items.Length)
                return ref items[slot];
            return ref Grow(slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Prefetch(int slot)
    {
        if ((uint)slot >= (uint)_items.Length)
            return;
        Prefetcher.Fetch(ref _items[slot]);

        // A larger item may lie across two cache lines.
        if (Unsafe.SizeOf<T>() > sizeof(long))
            Prefetcher.Fetch(ref _items[slot], Unsafe.SizeOf<T>() - 1);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref T Grow(int slot)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slot);
        var length = Math.Max(8, BitOperations.RoundUpToPowerOf2((uint)slot + 1));
        Array.Resize(ref _items, (int)length);
        return ref _items[slot];
    }
}
