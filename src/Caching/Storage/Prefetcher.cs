using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace HierCache.Caching.Storage;

/// <summary>A replay waits mostly for memory. It knows its next requests, so it can load their memory early.</summary>
internal static class Prefetcher
{
    // No pinning: a prefetch of memory that has moved is harmless.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Fetch<T>(ref T item, int byteOffset = 0)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref item) + byteOffset);
    }
}
