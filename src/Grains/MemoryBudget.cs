using HierCache.Grains.Replay;
using HierCache.Scenarios;

namespace HierCache.Grains;

/// <summary>The memory that a silo's runs may take. A run that needs more fails, so that the silo survives.</summary>
internal sealed class MemoryBudget(long limit)
{
    private readonly Lock _lock = new();

    /// <summary>Half of the memory. The rest is for uncollected garbage, and for arrays while they double.</summary>
    public static long DefaultLimit => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    public long Limit => limit;

    public long Reserved { get; private set; }

    public Reservation Reserve() => new(this);

    private RunException Exceeded() =>
        new(
            RunState.Failed,
            $"the run is too large for a silo's memory budget of {Units.FormatBytes(limit)}. "
                + "Use smaller caches or more silos, or start the silos with a larger --memory-budget"
        );

    /// <summary>One user's part of the budget. It only grows, since stores never give memory back.</summary>
    internal sealed class Reservation(MemoryBudget budget) : IDisposable
    {
        private long _bytes;

        public void GrowTo(long bytes)
        {
            if (bytes <= _bytes)
                return;

            lock (budget._lock)
            {
                var reserved = budget.Reserved + bytes - _bytes;
                if (reserved > budget.Limit)
                    throw budget.Exceeded();

                budget.Reserved = reserved;
                _bytes = bytes;
            }
        }

        public void Dispose()
        {
            lock (budget._lock)
            {
                budget.Reserved -= _bytes;
                _bytes = 0;
            }
        }
    }
}
