using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Serving;

internal static class HomeAssignment
{
    /// <summary>
    /// Every silo works this out alike. An edge that a listener names lives with it. The rest of each level is shared out
    /// evenly by rendezvous hashing, so that a change of silos moves few caches: one that moves comes back empty.
    /// </summary>
    public static SiloAddress[] Of(
        CacheTree tree,
        IReadOnlyDictionary<SiloAddress, int[]> pinnedBySilo,
        SiloAddress self
    )
    {
        var homes = new SiloAddress[tree.Caches.Length];
        foreach (var (silo, pinned) in pinnedBySilo.OrderBy(entry => entry.Key.Equals(self)).ThenBy(entry => entry.Key))
            Array.ForEach(pinned, edge => homes[edge] = silo);

        foreach (var level in tree.Levels)
        {
            var loads = pinnedBySilo.Keys.ToDictionary(
                silo => silo,
                silo => level.Ids.Count(cache => silo.Equals(homes[cache]))
            );
            var bids = level
                .Ids.SelectMany(cache => pinnedBySilo.Keys.Select(silo => (Cache: cache, Silo: silo)))
                .OrderBy(bid => SplitMix.Hash((ulong)bid.Cache, (uint)bid.Silo.GetConsistentHashCode()))
                .ToList();
            foreach (var quota in (int[])[level.Count / loads.Count, (level.Count / loads.Count) + 1])
            {
                foreach (var (cache, silo) in bids.Where(bid => homes[bid.Cache] is null && loads[bid.Silo] < quota))
                    (homes[cache], loads[silo]) = (silo, loads[silo] + 1);
            }
        }

        return homes;
    }
}
