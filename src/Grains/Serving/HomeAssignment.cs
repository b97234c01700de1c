using System.IO.Hashing;
using System.Text;
using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Serving;

/// <summary>What one silo brings to the choice of homes.</summary>
/// <param name="Silo">Its address.</param>
/// <param name="Pinned">The edges that its listeners name.</param>
/// <param name="Claims">The disk caches of which it has files.</param>
internal sealed record Host(SiloAddress Silo, int[] Pinned, DiskClaim[] Claims)
{
    public bool IsSameAs(Host other) => Silo.Equals(other.Silo) && Claims.SequenceEqual(other.Claims);
}

/// <summary>
/// Which silo hosts which cache. Every silo works this out alike. An edge that a listener names lives with that
/// listener. The rest of each level is shared out evenly: a disk cache to the silo that has had its files longest, and
/// the others by rendezvous hashing, so that a change of silos moves few caches.
/// </summary>
internal static class HomeAssignment
{
    /// <summary>The homes by cache id.</summary>
    public static SiloAddress[] Of(CacheTree tree, IReadOnlyList<Host> hosts, SiloAddress? self)
    {
        var homes = new SiloAddress[tree.Caches.Length];

        // Where several silos pin one edge, each takes its own for the real one.
        foreach (var host in hosts.OrderBy(host => host.Silo.Equals(self)).ThenBy(host => host.Silo))
        {
            foreach (var edge in host.Pinned)
                homes[edge] = host.Silo;
        }

        foreach (var level in tree.Levels)
            ShareOut(level, hosts, homes);
        return homes;
    }

    // Not of the whole address, so that a silo which joins again is given the caches that it has.
    private static ulong HashOf(SiloAddress silo) => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{silo.Endpoint}"));

    // Of two processes with one folder, the later is the one that is alive.
    private static List<(int Cache, SiloAddress Silo)> RankClaims(Level level, IReadOnlyList<Host> hosts) =>
        [
            .. from host in hosts
            from claim in host.Claims
            where level.Ids.Contains(claim.Cache)
            orderby claim.Created, claim.Cache, host.Silo descending
            select (claim.Cache, host.Silo),
        ];

    private static List<(int Cache, SiloAddress Silo)> RankByHash(Level level, IReadOnlyList<Host> hosts) =>
        [
            .. from host in hosts
            let hash = HashOf(host.Silo)
            from cache in level.Ids
            orderby SplitMix.Hash((ulong)cache, hash)
            select (cache, host.Silo),
        ];

    private static void ShareOut(Level level, IReadOnlyList<Host> hosts, SiloAddress?[] homes)
    {
        var loads = hosts.ToDictionary(
            host => host.Silo,
            host => level.Ids.Count(cache => host.Silo.Equals(homes[cache]))
        );

        // Every silo gets its even share, and some get one more. Those are first the ones that have the files.
        var (evenShare, leftOver) = Math.DivRem(level.Count, hosts.Count);
        foreach (var (cache, silo) in RankClaims(level, hosts))
        {
            var mayHaveMore = loads.Values.Count(load => load > evenShare) < leftOver;
            Offer(cache, silo, quota: mayHaveMore ? evenShare + 1 : evenShare);
        }

        var byHash = RankByHash(level, hosts);
        for (var quota = evenShare; quota <= evenShare + 1; quota++)
        {
            foreach (var (cache, silo) in byHash)
                Offer(cache, silo, quota);
        }

        void Offer(int cache, SiloAddress silo, int quota)
        {
            if (homes[cache] is not null || loads[silo] >= quota)
                return;
            homes[cache] = silo;
            loads[silo]++;
        }
    }
}
