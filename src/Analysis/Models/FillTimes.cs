namespace HierCache.Analysis.Models;

/// <summary>A part of a cache's stream, up to a tick, and the fill time that its own footprint gives.</summary>
internal readonly record struct Stretch(long End, double FillTime)
{
    public static readonly Stretch NeverFull = new(long.MaxValue, double.PositiveInfinity);
}

/// <summary>
/// Cuts a cache's stream into stretches that each a little more than fill it, and measures each one's fill time. One
/// fill time for a whole trace would be wrong for all of its phases, such as a hot set and then a scan.
/// </summary>
internal sealed class FillTimes(long capacity)
{
    // A stretch ends at this many capacities, or if its volume has stopped growing, at this many times its first fill.
    private const double EnoughVolume = 1.25;
    private const double EnoughFills = 3;

    // So that the stretches grow in number only with the logarithm of the trace's length.
    private const double MinShareOfStream = 1.0 / 256;

    private readonly List<Stretch> _stretches = [];
    private ReuseTimes _current = new();
    private long? _firstFill;
    private long _ticks;

    /// <summary>See <see cref="ReuseTimes.Add"/>.</summary>
    public void Add(ulong key, long ticks, long weight)
    {
        _ticks += ticks;
        _current.Add(key, ticks, weight);
        if (_current.Volume > capacity)
            _firstFill ??= _current.Ticks;

        var hasEnough = _current.Volume > EnoughVolume * capacity || _current.Ticks >= EnoughFills * _firstFill;
        if (hasEnough && _current.Ticks >= MinShareOfStream * _ticks)
            EndStretch(_ticks);
    }

    /// <summary>Ends the stream. The last stretch has no end.</summary>
    public List<Stretch> Finish()
    {
        EndStretch(long.MaxValue);
        return _stretches;
    }

    private void EndStretch(long end)
    {
        _stretches.Add(new Stretch(end, _current.Finish().FillTime(capacity)));
        _current = new ReuseTimes();
        _firstFill = null;
    }
}
