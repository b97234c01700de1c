namespace HierCache.Benchmarks;

/// <summary>Loads proxies with <c>wrk</c> on loopback.</summary>
internal sealed class ServeBenchmark(Bench bench)
{
    // A rank drawn as N * u^5 follows Zipf's law with a slope of 0.8.
    private const string ZipfMix = "return wrk.format(nil, '/10000/' .. math.floor(100000 * math.random() ^ 5))";

    public async Task RunAsync()
    {
        var proxies = new Proxies(bench, mebibytes: 256);
        await using var origin = await proxies.StartOriginAsync();
        Proxy[] all =
        [
            await proxies.StartHierCacheAsync(),
            await proxies.StartNginxAsync(),
            await proxies.StartVarnishAsync(),
        ];
        await LoadAsync(all[0], "/1000/0", null, seconds: 8); // Lets it compile its code.
        foreach (
            var (what, path, request) in new[]
            {
                ("1 kB hits", "/1000/0", null),
                ("10 kB hits", "/10000/0", null),
                ("1 MB hits", "/1000000/0", null),
                ("Zipf mix", "/", ZipfMix),
            }
        )
        {
            foreach (var proxy in all)
            {
                await LoadAsync(proxy, path, request, seconds: request is null ? 1 : 8);
                Bench.Report(what, proxy.Name, await LoadAsync(proxy, path, request, seconds: 5));
            }
        }
    }

    private async Task<string> LoadAsync(Proxy proxy, string path, string? request, int seconds)
    {
        var script = bench.Write(
            "load.lua",
            $"""
            math.randomseed(os.time())
            {(request is null ? "" : $"function request() {request} end")}
            function done(all, latency)
              local errors = all.errors
              print(all.requests, all.duration, latency:percentile(99), errors.connect + errors.read + errors.write + errors.status + errors.timeout)
            end
            """
        );
        var before = proxy.CpuSeconds;
        var output = (
            await bench.RunAsync("wrk", "-t1", "-c64", $"-d{seconds}s", "-s", script, proxy.Url + path)
        ).Output;
        return
            output.TrimEnd().Split('\n')[^1].Split('\t').Select(double.Parse).ToList()
                is [var requests, var microseconds, var p99, var errors]
            ? $"{requests / microseconds * 1e6:N0} requests/s | p99 {p99 / 1000:0.0} ms | {(proxy.CpuSeconds - before) / requests * 1e6:0} µs CPU | {errors} errors"
            : throw new InvalidOperationException($"wrk said: {output}");
    }
}
