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

    // Keeps an absurd estimate within a long, with room to add many of them.
    private const double MaxBytes = 1e17;

    public static long Of(Cache cache) => BytesPerCache + (BytesPerCopy * (long)cache.TrackedKeys);

    /// <summary>What a generator holds.</summary>
    public static long Of(Source? source) =>
        source is ProWGenSource prowgen ? (4L * prowgen.Requests) + (24L * prowgen.Objects) : 0;

    /// <summary>
    /// What a cache is sure to grow to, where that follows from the workload. It lets a run that cannot fit be refused
    /// before it starts.
    /// </summary>
    public static long Expected(ReplayPlan plan, CacheSpec cache)
    {
        var scenario = plan.Scenario;
        var admitsAll = cache.Settings.Admit == Admission.All;
        var storesEveryMiss = scenario.Placement.Name == "lce" && admitsAll && cache.Settings.Cooperation is null;
        if (!storesEveryMiss || scenario.Workload.Source is not ZipfSource zipf)
            return BytesPerCache;

        // The distinct objects to expect in this cache's share of the requests.
        var allRequests = (double)Math.Min(zipf.Requests, scenario.Workload.Limit);
        var requests = allRequests / plan.Design.Tree.Levels[cache.Level].Count;
        var bands = RankBands.Of(zipf.Objects, zipf.Alpha);
        var objectsSeen = bands.Sum(band => band.Count * (1 - Math.Exp(-requests * band.Probability)));

        var capacity = cache.Settings.Capacity;
        var objectsThatFit = capacity.Unit == CapacityUnit.Bytes ? capacity.Amount / zipf.Sizes.Mean : capacity.Amount;
        var copies = Math.Min(objectsSeen, objectsThatFit);
        return BytesPerCache + (long)Math.Min(MaxBytes, BytesPerCopy * copies);
    }
}
