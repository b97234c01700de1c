namespace HierCache.Grains.Sweeps;

/// <summary>Counts the cells that this silo is replaying, for its status.</summary>
internal sealed class RunningCells
{
    private int _count;

    public int Count => _count;

    public void Increment() => Interlocked.Increment(ref _count);

    public void Decrement() => Interlocked.Decrement(ref _count);
}
