using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;

namespace HierCache.Simulation.Replay;

/// <summary>About how much memory a replay takes, for a silo to keep its budget.</summary>
internal static class MemoryEstimate
{
    // A row, its buckets and a policy's share, in arrays that are between half and wholly full.
    private const int BytesPerCopy = 128;
    private const int BytesPerCache = 4096;

    public static long Of(Cache cache) => BytesPerCache + (BytesPerCopy * (long)cache.TrackedKeys);

    /// <summary>What a generator holds.</summary>
    public static long Of(Source? source) =>
        source is ProWGenSource prowgen ? (4L * prowgen.Requests) + (24L * prowgen.Objects) : 0;

    /// <summary>What a cache is sure to grow to, where the workload tells. It lets a hopeless run be refused before it starts.</summary>
    public static long Expected(ReplayPlan plan, CacheSpec cache)
    {
        if (
            plan.Scenario.Workload.Source is not ZipfSource zipf
            || plan.Scenario.Placement.Name != "lce"
            || cache.Settings.Admit != Admission.All
            || cache.Settings.Cooperation is not null
        )
            return BytesPerCache;

        // Of the first ranks, nearly all that are worth one request at this cache will come.
        var requests =
            (double)Math.Min(zipf.Requests, plan.Scenario.Workload.Limit) / plan.Design.Tree.Levels[cache.Level].Count;
        var seen = RankBands
            .Of(zipf.Objects, zipf.Alpha)
            .Sum(band => band.Count * (1 - Math.Exp(-requests * band.Probability)));
        var capacity = cache.Settings.Capacity;
        return BytesPerCache
            + (long)
                Math.Min(
                    1e17,
                    BytesPerCopy
                        * Math.Min(
                            seen,
                            capacity.Unit == CapacityUnit.Bytes ? capacity.Amount / zipf.Sizes.Mean : capacity.Amount
                        )
                );
    }
}
