using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>A silo's copy of a trace, which arrives chunk by chunk and is shared by the cells there.</summary>
internal sealed class StoredTrace(string id, MemoryBudget.Reservation memory)
{
    private readonly List<PackedAccesses> _chunks = [];
    private long _bytes;
    private RecordedSource? _source;

    public string Id => id;

    public MemoryBudget.Reservation Memory => memory;

    /// <summary>Guarded by the lock of the <see cref="TraceStore"/>.</summary>
    public int Users { get; set; }

    public int ChunkCount => _chunks.Count;

    /// <summary>Ignores any chunk but the next one, so a chunk that is sent twice does no harm.</summary>
    public void Add(int index, ReadOnlyMemory<Access> chunk)
    {
        lock (_chunks)
        {
            if (index != _chunks.Count)
                return;

            var packed = new PackedAccesses(chunk.Span);
            memory.GrowTo(_bytes + packed.Bytes);
            _bytes += packed.Bytes;
            _chunks.Add(packed);
        }
    }

    /// <summary>The trace as a workload, once all its chunks have arrived.</summary>
    public RecordedSource ToSource(Recording recording) => _source ??= new RecordedSource(_chunks, recording);
}
