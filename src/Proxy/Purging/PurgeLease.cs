namespace HierCache.Proxy.Purging;

/// <summary>
/// A silo's right to serve copies as fresh. It lasts a few seconds from a moment at which the silo had every purge:
/// from when it asked the journal, or every other silo, and was told of none that it lacks. A purge is acknowledged
/// only once each silo has applied it or has let its lease run out. Thread-safe.
/// </summary>
/// <param name="time">The clock.</param>
/// <param name="isAlone">A silo that stands alone makes every purge itself, and needs no renewals.</param>
internal sealed class PurgeLease(TimeProvider time, bool isAlone)
{
    public static readonly TimeSpan Duration = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How long another silo counts it as running. The margin allows for clocks that differ in speed.
    /// </summary>
    public static readonly TimeSpan DurationForOthers = Duration * 1.1;

    private readonly Lock _gate = new();
    private long _endTimestamp = long.MinValue;
    private double _endUnixSeconds;

    /// <summary>Whether the silo has learned of the purges that were made before it started.</summary>
    public bool WasRenewed => Volatile.Read(ref _endTimestamp) != long.MinValue;

    public bool IsValid => IsValidAt(time.UnixSeconds());

    // The monotonic clock stands still while a machine is suspended, and the wall clock can be set back, so both count.
    public bool IsValidAt(double unixSeconds) =>
        isAlone
        || (time.GetTimestamp() < Volatile.Read(ref _endTimestamp) && unixSeconds < Volatile.Read(ref _endUnixSeconds));

    /// <summary>Call it once the purges that the answer told of have been applied.</summary>
    public void Renew(Moment asked)
    {
        var end = asked.Timestamp + (long)(Duration.TotalSeconds * time.TimestampFrequency);
        lock (_gate)
        {
            if (end < _endTimestamp)
                return;
            _endTimestamp = end;
            _endUnixSeconds = asked.UnixSeconds + Duration.TotalSeconds;
        }
    }

    /// <summary>For a silo that stops, before it tells the others not to wait for it.</summary>
    public void GiveUp()
    {
        lock (_gate)
        {
            _endTimestamp = long.MaxValue;
            _endUnixSeconds = double.NegativeInfinity;
        }
    }
}

/// <summary>One instant on both of a silo's clocks.</summary>
internal sealed record Moment(long Timestamp, double UnixSeconds)
{
    public static Moment Now(TimeProvider time) => new(time.GetTimestamp(), time.UnixSeconds());
}
