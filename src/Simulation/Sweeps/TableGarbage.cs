namespace HierCache.Simulation.Sweeps;

/// <summary>
/// Has the tables collected that a large replay outgrows, and those that it leaves at its end. A replay allocates so
/// seldom that the collector would otherwise wait until several more had been made.
/// </summary>
internal sealed class TableGarbage
{
    private const long BytesWorthCollecting = 50_000_000;

    private long _bytesAtLastCollection;

    public void OnGrown(long bytes)
    {
        var growth = bytes - _bytesAtLastCollection;
        if (growth < Math.Max(BytesWorthCollecting, _bytesAtLastCollection / 20))
            return;
        _bytesAtLastCollection = bytes;
        Collect();
    }

    public void OnEnded()
    {
        if (_bytesAtLastCollection > 0)
            Collect();
    }

    // In the background, because this silo may be serving too.
    private static void Collect() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
}
