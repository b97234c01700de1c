using HierCache.Grains.Replay;
using HierCache.Scenarios;

namespace HierCache.Grains;

/// <summary>What a silo lets its runs take. A run that asks for more is refused, so that the silo outlives it.</summary>
internal sealed class MemoryBudget(long limit)
{
    private readonly Lock _gate = new();

    /// <summary>The rest is for garbage that waits to be collected, and for arrays while they double.</summary>
    public static long DefaultLimit => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    public long Limit => limit;

    public long Reserved { get; private set; }

    public Reservation Reserve() => new(this);

    /// <summary>One user's part of the budget. It only grows, since stores never give memory back.</summary>
    internal sealed class Reservation(MemoryBudget budget) : IDisposable
    {
        private long _bytes;

        public void GrowTo(long bytes)
        {
            if (bytes <= _bytes)
                return;
            lock (budget._gate)
            {
                if (budget.Reserved + bytes - _bytes > budget.Limit)
                {
                    throw new RunException(
                        RunState.Failed,
                        $"the run is too large for a silo's memory budget of {Units.FormatBytes(budget.Limit)}. "
                            + "Use smaller caches or more silos, or start the silos with a larger --memory-budget"
                    );
                }

                budget.Reserved = budget.Reserved + bytes - _bytes;
                _bytes = bytes;
            }
        }

        public void Dispose()
        {
            lock (budget._gate)
                (budget.Reserved, _bytes) = (budget.Reserved - _bytes, 0);
        }
    }
}
