using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>
/// The requests at the start that fill the caches and are not counted. At most one of the three measures is set.
/// </summary>
internal readonly record struct Warmup(long Requests = 0, double Share = 0, double Seconds = 0)
{
    /// <summary>The seconds that are left to count, of a workload with this length and request rate.</summary>
    public double SecondsAfter(double length, double rate)
    {
        var remaining = (length * (1 - Share)) - Seconds - (Requests / rate);
        return remaining > 0
            ? remaining
            : throw new BadInputException("warmup: it takes the whole workload, and leaves no request to count");
    }
}
