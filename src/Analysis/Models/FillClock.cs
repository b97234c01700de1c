namespace HierCache.Analysis.Models;

/// <summary>
/// A cache's time. A request lasts a tick for each byte of it, or one if the capacity is in objects, so that a large
/// object ages the others more than a small one does.
/// </summary>
internal sealed class FillClock(IReadOnlyList<Stretch> stretches)
{
    private int _stretch;

    public long Ticks { get; private set; }

    /// <summary>The time in fill times. A copy lasts for one after its last use.</summary>
    public double Fills { get; private set; }

    public void Advance(long ticks)
    {
        if (ticks == 0)
            return;

        while (Ticks >= stretches[_stretch].End)
            _stretch++;
        Ticks += ticks;
        Fills += ticks / stretches[_stretch].FillTime;
    }
}
