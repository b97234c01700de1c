using System.Runtime.CompilerServices;

namespace HierCache.Caching.Placement;

/// <summary>What a cache writes on a request as it passes. Only the placement knows what it means.</summary>
internal readonly record struct PlacementNote(long Low, long High)
{
    public static PlacementNote Of<T>(T value)
        where T : unmanaged => Unsafe.BitCast<T, PlacementNote>(value);

    public T As<T>()
        where T : unmanaged => Unsafe.BitCast<PlacementNote, T>(this);
}
