namespace HierCache.Caching.Freshness;

/// <summary>
/// How long one response may be reused, as a log or a route gives it. The default is unknown, which leaves it to the
/// workload's <see cref="Lifetime"/>.
/// </summary>
internal readonly record struct Ttl
{
    public static readonly Ttl Uncacheable = new(-1);

    // Every request of a replay carries one, so it has only four bytes.
    private readonly float _seconds;

    private Ttl(float seconds) => _seconds = seconds;

    public bool IsKnown => _seconds != 0;

    public bool IsUncacheable => _seconds < 0;

    public double Seconds => Math.Max(0, _seconds);

    /// <summary>A response that is never fresh is never a hit, like one that is not stored.</summary>
    public static Ttl Of(double seconds) => (float)seconds > 0 ? new Ttl((float)seconds) : Uncacheable;
}
