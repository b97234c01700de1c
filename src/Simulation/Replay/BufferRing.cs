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
        ref var buffer = ref _buffers[_turn = (_turn + 1) % count];
        if (buffer is null || buffer.Length < length)
            buffer = GC.AllocateUninitializedArray<Request>(buffer is null ? length : length + (length / 4));
        return buffer.AsMemory(0, length);
    }
}
