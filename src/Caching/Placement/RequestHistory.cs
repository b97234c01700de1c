namespace HierCache.Caching.Placement;

/// <summary>The times of an object's last three requests: K = 3 in Li et al.</summary>
internal readonly record struct RequestHistory(int Count, double Newest, double Middle, double Oldest)
{
    // Logs give many requests the same time, and a frequency needs an interval.
    private const double Tick = 1e-3;

    /// <summary>The start of the interval in which the requests were made.</summary>
    public double Since =>
        Count switch
        {
            3 => Oldest - Tick,
            2 => Middle - Tick,
            _ => Newest - Tick,
        };

    /// <summary>The same history with one more request.</summary>
    public RequestHistory With(double now) => new(Math.Min(Count + 1, 3), now, Newest, Middle);
}
