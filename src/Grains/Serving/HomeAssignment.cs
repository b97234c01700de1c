using System.IO.Hashing;
using System.Text;
using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Serving;

/// <summary>
/// Which silo hosts which cache. Every silo works this out alike. An edge that a listener names lives with that
/// listener. The rest of each level is shared out evenly by rendezvous hashing, so that a change of silos moves few
/// caches.
/// </summary>
internal static class HomeAssignment
{
    /// <summary>The homes by cache id.</summary>
    public static SiloAddress[] Of(
        CacheTree tree,
        IReadOnlyDictionary<SiloAddress, int[]> pinnedBySilo,
        SiloAddress? self
    )
    {
        var homes = new SiloAddress[tree.Caches.Length];

        // Where several silos pin one edge, each takes its own for the real one.
        var ownLast = pinnedBySilo.Keys.OrderBy(silo => silo.Equals(self)).ThenBy(silo => silo);
        foreach (var silo in ownLast)
        {
            foreach (var edge in pinnedBySilo[silo])
                homes[edge] = silo;
        }

        foreach (var level in tree.Levels)
            ShareOut(level, [.. pinnedBySilo.Keys], homes);
        return homes;
    }

    // Not of the whole address, so that a silo which joins again is given the caches that it has.
    private static ulong HashOf(SiloAddress silo) => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{silo.Endpoint}"));

    private static void ShareOut(Level level, SiloAddress[] silos, SiloAddress?[] homes)
    {
        var loads = silos.ToDictionary(silo => silo, silo => level.Ids.Count(cache => silo.Equals(homes[cache])));
        var pairs = level.Ids.SelectMany(cache => silos.Select(silo => (Cache: cache, Silo: silo)));
        var hashes = silos.ToDictionary(silo => silo, HashOf);
        var ranked = pairs.OrderBy(pair => SplitMix.Hash((ulong)pair.Cache, hashes[pair.Silo])).ToList();

        // Every silo gets its even share first, and then some get one more.
        var evenShare = level.Count / silos.Length;
        for (var quota = evenShare; quota <= evenShare + 1; quota++)
        {
            foreach (var (cache, silo) in ranked)
            {
                if (homes[cache] is not null || loads[silo] >= quota)
                    continue;
                homes[cache] = silo;
                loads[silo]++;
            }
        }
    }
}
