using System.Runtime.InteropServices;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// Keeps some freed blocks for the next body. glibc reuses a block only for threads of the arena that it came from, so
/// a long download would otherwise leave a whole cache's worth of free blocks in each arena. Thread-safe.
/// </summary>
internal static unsafe class BlockPool
{
    private const int MaxBlocks = (16 << 20) / BodyStream.BlockBytes;

    private static readonly Stack<nint> Spare = new(MaxBlocks);

    /// <summary>A block of <see cref="BodyStream.BlockBytes"/>, from the system's allocator if none is spare.</summary>
    public static nint Rent()
    {
        lock (Spare)
        {
            if (Spare.TryPop(out var block))
                return block;
        }

        return (nint)NativeMemory.Alloc(BodyStream.BlockBytes);
    }

    public static void Return(nint block)
    {
        lock (Spare)
        {
            if (Spare.Count < MaxBlocks)
            {
                Spare.Push(block);
                return;
            }
        }

        NativeMemory.Free((void*)block);
    }
}
