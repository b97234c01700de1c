using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Models;

/// <summary>The two design principles of Che, Wang and Tung, for any model that gives characteristic times.</summary>
internal static class DesignPrinciples
{
    private const int MaxCachesAdvised = 20;

    /// <summary>The first: a cache helps only if its time is longer than that of the caches below it.</summary>
    /// <param name="tree">With no capacity in percent.</param>
    /// <param name="timeOf">A cache's characteristic time, by its id.</param>
    /// <param name="capacityToKeep">What a cache needs, in the unit of its capacity, to have a given time.</param>
    public static IEnumerable<string> TooSmallParents(
        CacheTree tree,
        Func<int, double> timeOf,
        Func<CacheSpec, double, double> capacityToKeep
    )
    {
        var tooSmall = tree.Caches.Where(cache => cache.Level > 0 && IsTooSmall(cache));
        return tooSmall.DistinctBy(Subject).Take(MaxCachesAdvised).Select(Advice);

        double ChildTime(CacheSpec cache) => tree.ChildrenOf(cache.Id).Max(timeOf);

        bool IsTooSmall(CacheSpec cache) => timeOf(cache.Id) <= ChildTime(cache) && double.IsFinite(ChildTime(cache));

        string Subject(CacheSpec cache) =>
            tree.IsNamed ? $"Cache {cache.Name}" : $"Level {tree.Levels[cache.Level].Name}";

        string Advice(CacheSpec cache)
        {
            var childTime = ChildTime(cache);
            var needed = cache.Settings.Capacity with { Amount = (long)Math.Ceiling(capacityToKeep(cache, childTime)) };
            return $"{Subject(cache)} keeps an object for {Units.FormatSeconds(timeOf(cache.Id))}, no longer than the "
                + $"{Units.FormatSeconds(childTime)} below it, so it can serve only what a different child fetched. "
                + $"It needs more than {Units.Format(needed)}.";
        }
    }

    /// <summary>
    /// The second: an object that is requested less often than this passes through every cache. It is the peak miss
    /// rate 1 / (e T) of the cache with the longest time T.
    /// </summary>
    public static double? CutoffFrequency(double maxTime) =>
        maxTime is > 0 and < double.PositiveInfinity ? 1 / (Math.E * maxTime) : null;
}
