using HierCache.Grains.Spreading;

namespace HierCache.Grains.Status;

internal sealed record RunInfo(string Id, string Mode, int Caches, int Silos, double RequestsPerSecond);

/// <summary>The silos, runs and caches of a cluster at one moment. The properties are the fields of <c>status --json</c>.</summary>
internal sealed record ClusterStatus(
    IReadOnlyList<SiloInfo> Silos,
    IReadOnlyList<RunInfo> Runs,
    IReadOnlyList<CacheInfo> Caches
)
{
    /// <summary>What serving has fetched from the origin most, lately.</summary>
    public IReadOnlyList<Serving.MissCount> Misses { get; init; } = [];

    public static async Task<ClusterStatus> ReadAsync(
        IGrainFactory grains,
        IEnumerable<SiloAddress> silos,
        bool withCaches
    )
    {
        var found = await Task.WhenAll(
            silos
                .Order()
                .Select(async silo =>
                {
                    try
                    {
                        return await grains.GetGrain<ISiloProbeGrain>(PinnedKey.Of(silo, "probe")).Look(withCaches);
                    }
                    catch (Exception error) when (error is OrleansException or TimeoutException)
                    {
                        return (Silo: new SiloInfo(silo.Endpoint.ToString(), Answers: false), Caches: []);
                    }
                })
        );
        List<CacheInfo> caches =
        [
            .. found
                .SelectMany(one => one.Caches)
                .OrderBy(cache => cache.Run, StringComparer.Ordinal)
                .ThenBy(cache => cache.Id),
        ];
        return new ClusterStatus(
            [.. found.Select(one => one.Silo)],
            [
                .. caches
                    .GroupBy(cache => cache.Run)
                    .Select(run => new RunInfo(
                        run.Key,
                        run.First().Mode,
                        run.Count(),
                        run.DistinctBy(cache => cache.Silo).Count(),
                        run.Where(cache => cache.Level == run.First().Level).Sum(cache => cache.RequestsPerSecond)
                    )),
            ],
            caches
        )
        {
            Misses = caches.Exists(cache => cache.Mode == "serve") ? await TopMissesAsync(grains) : [],
        };
    }

    private static async Task<Serving.MissCount[]> TopMissesAsync(IGrainFactory grains)
    {
        try
        {
            return await grains.GetGrain<Serving.IMissFeedGrain>(Serving.MissFeedGrain.Key).Top();
        }
        catch (Exception error) when (error is OrleansException or TimeoutException)
        {
            return [];
        }
    }
}
