using HierCache.Caching.Storage;

namespace HierCache.Analysis.Models;

/// <summary>Measures a stream's reuse times, in ticks, and derives its <see cref="Footprint"/> from them.</summary>
/// <remarks>
/// An object's requests cut the stream into intervals: its first access time, its reuse times, and the time after its
/// last access. It is absent from t - w windows of an interval t that is longer than w. So for n ticks and m objects,
/// Xiang's formula is fp(w) = m - sum(max(t - w, 0)) / (n - w + 1). Each object's intervals add up to n + 1, which
/// turns that into fp(w) = (sum(min(t, w)) - m w) / (n - w + 1). This form still holds when each term has its object's
/// weight, and that weight changes along the way.
/// </remarks>
internal sealed class ReuseTimes
{
    // Nothing is removed, so the slots run from 0 to Count - 1.
    private readonly KeyTable<LastAccess> _lastAccesses = new();
    private readonly TimeHistogram _intervals = new();

    public long Ticks { get; private set; }

    /// <summary>The weight of the distinct objects so far.</summary>
    public long Volume { get; private set; }

    /// <summary>
    /// Adds a request that lasts so many ticks, after which its object has this weight. That is 0 if no copy is kept.
    /// </summary>
    public void Add(ulong key, long ticks, long weight)
    {
        var middle = Ticks + ((ticks + 1) / 2);
        Ticks += ticks;
        if (weight == 0 && _lastAccesses.Find(key) < 0)
            return;

        ref var last = ref _lastAccesses[_lastAccesses.FindOrAdd(key)];
        _intervals.Add(middle - last.Time, last.Weight);

        // This is the first access to whatever weight the object has gained.
        var gained = weight - last.Weight;
        _intervals.Add(middle, gained);
        Volume += gained;
        last = new LastAccess(middle, weight);
    }

    /// <summary>Ends the stream.</summary>
    public Footprint Finish()
    {
        for (var slot = 0; slot < _lastAccesses.Count; slot++)
        {
            var last = _lastAccesses[slot];
            _intervals.Add(Ticks + 1 - last.Time, last.Weight);
        }

        var points = new List<Footprint.Point>();
        foreach (var (window, cappedSum) in _intervals.CappedSums(limit: Ticks))
        {
            var windowCount = Ticks - window + 1;
            points.Add(new Footprint.Point(window, (cappedSum - ((double)Volume * window)) / windowCount));
        }

        points.Add(new Footprint.Point(Ticks, Volume));
        return new Footprint(points);
    }

    private readonly record struct LastAccess(long Time, long Weight);
}
