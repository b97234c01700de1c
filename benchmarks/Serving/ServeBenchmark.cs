namespace HierCache.Benchmarks.Serving;

/// <summary>Races caches in memory against their peers.</summary>
internal sealed class ServeBenchmark(Bench bench)
{
    private const int Mebibytes = 256;

    // The first load also gives .NET the time to compile its hot code.
    private static readonly Load SmallHits = new("1 kB hits", 1000, "math.random(1000)", WarmUpSeconds: 12);
    private static readonly Load MediumHits = new("10 kB hits", 10_000, "math.random(1000)", WarmUpSeconds: 2);
    private static readonly Load LargeHits = new("1 MB hits", 1_000_000, "math.random(50)", WarmUpSeconds: 2);

    // A rank drawn as N * u^5 follows Zipf's law with a slope of 0.8.
    private static readonly Load ZipfMix = new(
        "Zipf mix",
        10_000,
        "1000 + math.floor(100000 * math.random() ^ 5)",
        WarmUpSeconds: 8
    );

    /// <summary>One cache, against nginx and Varnish.</summary>
    public async Task ComparePeersAsync()
    {
        var proxies = StartOrigin();
        RunningProxy[] all =
        [
            await proxies.StartOneCacheAsync(),
            await proxies.StartNginxAsync(),
            await proxies.StartVarnishAsync(),
        ];
        await new Race(bench).CompareAsync(all, SmallHits, MediumHits, LargeHits, ZipfMix);
    }

    /// <summary>Two levels, two silos and HTTPS.</summary>
    public async Task CompareSetUpsAsync()
    {
        var proxies = StartOrigin();
        RunningProxy[] all =
        [
            await proxies.StartDefaultTreeAsync(),
            await proxies.StartTwoSilosAsync(),
            await proxies.StartNginxAsync(),
            await proxies.StartOneCacheWithTlsAsync(),
            await proxies.StartNginxAsync(withTls: true),
        ];
        await new Race(bench).CompareAsync(all, SmallHits, ZipfMix);
    }

    public async Task CompareRoutesAsync()
    {
        var proxies = StartOrigin();
        RunningProxy[] all =
        [
            await proxies.StartOneCacheAsync(),
            await proxies.StartWithRoutesAsync(1),
            await proxies.StartWithRoutesAsync(1000),
        ];
        await new Race(bench).CompareAsync(all, SmallHits);
    }

    private Proxies StartOrigin() =>
        Proxies.StartOrigin(bench, Mebibytes, SmallHits.Size, MediumHits.Size, LargeHits.Size);
}
