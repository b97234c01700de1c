using HierCache.Caching;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Buffers that are handed out in turn, for a pipeline that never has so many in use at once. A new one for each batch
/// would go to the large-object heap, and keep the collector busy.
/// </summary>
internal sealed class BufferRing(int count)
{
    private readonly Request[]?[] _buffers = new Request[count][];
    private int _turn;

    public Memory<Request> Next(int length)
    {
        _turn = (_turn + 1) % count;
        ref var buffer = ref _buffers[_turn];
        if (buffer is null || buffer.Length < length)
        {
            // A buffer that had to grow once may have to again, so it gets room to spare.
            var spare = buffer is null ? 0 : length / 4;
            buffer = GC.AllocateUninitializedArray<Request>(length + spare);
        }

        return buffer.AsMemory(0, length);
    }
}
