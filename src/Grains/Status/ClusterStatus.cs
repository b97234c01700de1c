using HierCache.Grains.Serving;
using HierCache.Grains.Spreading;

namespace HierCache.Grains.Status;

internal sealed record RunInfo(string Id, string Mode, int Caches, int Silos, double RequestsPerSecond);

/// <summary>
/// The silos, runs and caches of a cluster at one moment. The properties are the fields of <c>status --json</c>.
/// </summary>
internal sealed record ClusterStatus(
    IReadOnlyList<SiloInfo> Silos,
    IReadOnlyList<RunInfo> Runs,
    IReadOnlyList<CacheInfo> Caches
)
{
    /// <summary>The URLs that serving has lately fetched from the origin most often.</summary>
    public IReadOnlyList<MissCount> Misses { get; init; } = [];

    public IReadOnlyList<SettingDifference> Differences { get; init; } = [];

    public static async Task<ClusterStatus> ReadAsync(
        IGrainFactory grains,
        IEnumerable<SiloAddress> silos,
        bool withCaches
    )
    {
        var probes = await Task.WhenAll(silos.Order().Select(silo => ProbeAsync(grains, silo, withCaches)));
        var siloInfos = probes.Select(probe => probe.Silo).ToList();
        var caches = probes
            .SelectMany(probe => probe.Caches)
            .OrderBy(cache => cache.Run, StringComparer.Ordinal)
            .ThenBy(cache => cache.Id)
            .ToList();
        var runs = caches.GroupBy(cache => cache.Run).Select(SummarizeRun).ToList();

        var isServing = caches.Exists(cache => cache.Mode == "serve");
        var misses = isServing ? await TopMissesAsync(grains) : [];
        return new ClusterStatus(siloInfos, runs, caches)
        {
            Misses = misses,
            Differences = SettingDifference.Among(siloInfos),
        };
    }

    private static async Task<(SiloInfo Silo, CacheInfo[] Caches)> ProbeAsync(
        IGrainFactory grains,
        SiloAddress silo,
        bool withCaches
    )
    {
        try
        {
            var probe = grains.GetGrain<ISiloProbeGrain>(PinnedKey.Of(silo, "probe"));
            return await probe.Probe(withCaches);
        }
        catch (Exception error) when (SiloFailure.Is(error))
        {
            return (new SiloInfo(silo.Endpoint.ToString(), Answers: false), []);
        }
    }

    // The caches are in order of id, so the first is at the lowest level, whose requests are the run's.
    private static RunInfo SummarizeRun(IGrouping<string, CacheInfo> caches)
    {
        var first = caches.First();
        var siloCount = caches.DistinctBy(cache => cache.Silo).Count();
        var edges = caches.Where(cache => cache.Level == first.Level);
        var requestsPerSecond = edges.Sum(cache => cache.RequestsPerSecond);
        return new RunInfo(caches.Key, first.Mode, caches.Count(), siloCount, requestsPerSecond);
    }

    private static async Task<MissCount[]> TopMissesAsync(IGrainFactory grains)
    {
        try
        {
            return await grains.GetGrain<IMissFeedGrain>(MissFeedGrain.Key).Top();
        }
        catch (Exception error) when (SiloFailure.Is(error))
        {
            return [];
        }
    }
}
