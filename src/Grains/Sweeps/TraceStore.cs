using System.Runtime.CompilerServices;
using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>The traces that consoles have sent to this silo. One stays while a cell uses it, and a little longer for the next cell.</summary>
internal sealed class TraceStore(MemoryBudget budget)
{
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, Shelved> _traces = [];
    private int _runningCells;

    public int RunningCells => _runningCells;

    public void CountCell(int change) => Interlocked.Add(ref _runningCells, change);

    public Shelved Join(string id)
    {
        lock (_traces)
        {
            var trace = _traces[id] = _traces.GetValueOrDefault(id) ?? new Shelved(id, budget.Reserve());
            trace.Users++;
            return trace;
        }
    }

    public async Task LeaveAsync(Shelved trace)
    {
        await Task.Delay(Linger).ConfigureAwait(false);
        lock (_traces)
        {
            if (--trace.Users == 0 && _traces.Remove(trace.Id))
                trace.Memory.Dispose();
        }
    }

    internal sealed class Shelved(string id, MemoryBudget.Reservation memory)
    {
        private readonly List<ReadOnlyMemory<Access>> _chunks = [];
        private long _requests;
        private RecordedSource? _source;

        public string Id => id;

        public MemoryBudget.Reservation Memory => memory;

        public int Users { get; set; }

        public int Chunks => _chunks.Count;

        public void Add(int index, ReadOnlyMemory<Access> chunk)
        {
            lock (_chunks)
            {
                if (index != _chunks.Count)
                    return;
                memory.GrowTo((_requests += chunk.Length) * Unsafe.SizeOf<Access>());
                _chunks.Add(chunk);
            }
        }

        public RecordedSource Whole(Recording recording) => _source ??= new RecordedSource(_chunks, recording);
    }
}
