namespace HierCache.Caching.Freshness;

/// <summary>How long a replayed object stays fresh, in workload seconds.</summary>
/// <param name="Seconds">The update period or the time to live.</param>
/// <param name="IsPeriodic">The object changes at fixed moments, whenever it was fetched.</param>
/// <param name="Uncacheable">The share of objects that are never fresh, and so are never kept.</param>
internal readonly record struct Lifetime(double Seconds, bool IsPeriodic, double Uncacheable = 0)
{
    // Each property of an object comes from a hash of its own, so that they are independent.
    private const ulong PhaseSalt = 1;
    private const ulong UncacheableSalt = 2;

    public static readonly Lifetime Forever = new(double.PositiveInfinity, IsPeriodic: false);

    public bool IsForever => double.IsPositiveInfinity(Seconds);

    /// <summary>Whether requests may bring a <see cref="Ttl"/> of their own, other than none at all.</summary>
    public bool HasTtls { get; init; }

    /// <summary>A time to live runs from the origin's answer, so a cache must be told its parent's age.</summary>
    public bool NeedsAge => !IsPeriodic && !IsForever;

    /// <summary>When a copy that the origin sends now goes stale.</summary>
    public double Expiry(in Request request)
    {
        if (Uncacheable > 0 && SplitMix.Fraction(SplitMix.Hash(request.Key, UncacheableSalt)) < Uncacheable)
            return request.Time;
        if (!request.Ttl.IsKnown)
            return IsPeriodic ? NextUpdate(request) : request.Time + Seconds;

        var expiry = request.Time + request.Ttl.Seconds;
        return IsPeriodic ? Math.Min(expiry, NextUpdate(request)) : expiry;
    }

    private double NextUpdate(in Request request)
    {
        // Each object has its own phase, or every cache would empty at the same moment.
        var phase = SplitMix.Fraction(SplitMix.Hash(request.Key, PhaseSalt));
        var period = Math.Floor((request.Time / Seconds) - phase);
        return (period + 1 + phase) * Seconds;
    }
}
