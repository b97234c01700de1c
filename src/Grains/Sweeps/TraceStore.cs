namespace HierCache.Grains.Sweeps;

/// <summary>
/// The traces that consoles have sent to this silo. Each is kept while a cell uses it, and a little longer for the
/// sweep's next cell.
/// </summary>
internal sealed class TraceStore(MemoryBudget budget)
{
    private static readonly TimeSpan LingerTime = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, StoredTrace> _traces = [];

    /// <summary>The trace with this id, which is empty if new. Every call needs a <see cref="LeaveAsync"/>.</summary>
    public StoredTrace Join(string id)
    {
        lock (_traces)
        {
            if (!_traces.TryGetValue(id, out var trace))
            {
                trace = new StoredTrace(id, budget.Reserve());
                _traces[id] = trace;
            }

            trace.Users++;
            return trace;
        }
    }

    public async Task LeaveAsync(StoredTrace trace)
    {
        await Task.Delay(LingerTime).ConfigureAwait(false);
        lock (_traces)
        {
            trace.Users--;
            if (trace.Users > 0)
                return;

            _traces.Remove(trace.Id);
            trace.Memory.Dispose();
        }
    }
}
