using HierCache.Caching;

namespace HierCache.Workloads.Statistics;

/// <summary>A stretch of a stream, and the part of it that misses even in a cache that never evicts.</summary>
internal readonly record struct HitLimit(Traffic Total, Traffic Misses)
{
    public double HitRatio => HitShare(Misses.Requests, Total.Requests);

    public double ByteHitRatio => HitShare(Misses.Bytes, Total.Bytes);

    /// <summary>The stretch that follows the start of this one, with the cache as that start left it.</summary>
    public HitLimit Since(HitLimit start) => new(Subtract(Total, start.Total), Subtract(Misses, start.Misses));

    // Misses that are estimated from a sample may exceed the total.
    private static double HitShare(long misses, long total) =>
        total == 0 ? 0 : Math.Max(0, 1 - ((double)misses / total));

    private static Traffic Subtract(Traffic whole, Traffic part) =>
        new(whole.Requests - part.Requests, whole.Bytes - part.Bytes);
}
