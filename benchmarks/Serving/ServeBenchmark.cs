using System.Security.Cryptography;

namespace HierCache.Benchmarks.Serving;

/// <summary>
/// Loads proxies in turn with <c>wrk</c> on loopback, before an nginx origin, and reports the medians.
/// </summary>
internal sealed class ServeBenchmark(Bench bench)
{
    private const int Mebibytes = 256;
    private const int Rounds = 5;
    private const int RoundSeconds = 2;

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
        await CompareAsync(all, SmallHits, MediumHits, LargeHits, ZipfMix);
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
        await CompareAsync(all, SmallHits, ZipfMix);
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
        await CompareAsync(all, SmallHits);
    }

    private static double Median(List<Figures> runs, Func<Figures, double> figure) =>
        runs.Select(figure).Order().ElementAt(runs.Count / 2);

    // /SIZE/ID is so many bytes, fresh for a day.
    private Proxies StartOrigin()
    {
        foreach (var load in new[] { SmallHits, MediumHits, LargeHits })
            File.WriteAllBytes(Path.Combine(bench.Folder, $"{load.Size}"), RandomNumberGenerator.GetBytes(load.Size));

        var port = Bench.FreePort();
        var server = $$"""
            server {
                listen 127.0.0.1:{{port}}; root {{bench.Folder}}; expires 1d;
                location ~ ^/(\d+)/ { try_files /$1 =404; }
            }
            """;
        Proxies.StartNginx(bench, workers: "1", server);
        return new Proxies(bench, port, Mebibytes);
    }

    private async Task CompareAsync(RunningProxy[] proxies, params Load[] loads)
    {
        foreach (var load in loads)
        {
            foreach (var proxy in proxies)
                await MeasureAsync(proxy, load, load.WarmUpSeconds);

            // Interleaved, because the machine's own speed drifts.
            var runs = proxies.ToDictionary(proxy => proxy, _ => new List<Figures>());
            for (var round = 0; round < Rounds; round++)
            {
                foreach (var proxy in proxies)
                    runs[proxy].Add(await MeasureAsync(proxy, load, RoundSeconds));
            }

            foreach (var proxy in proxies)
                Report(load, proxy, runs[proxy]);
        }
    }

    private static void Report(Load load, RunningProxy proxy, List<Figures> runs)
    {
        var rate = Median(runs, run => run.RequestsPerSecond);
        var p99 = Median(runs, run => run.P99Milliseconds);
        var cpu = Median(runs, run => run.CpuMicroseconds);
        var errors = runs.Sum(run => run.Errors);
        Bench.Report(
            load.Name,
            proxy.Name,
            $"{rate:N0} requests/s",
            $"p99 {p99:0.0} ms",
            $"{cpu:0} µs CPU",
            $"{errors} errors"
        );
    }

    private async Task<Figures> MeasureAsync(RunningProxy proxy, Load load, int seconds)
    {
        var lua = $"""
            math.randomseed({Random.Shared.Next()})
            function request() return wrk.format(nil, '/{load.Size}/' .. ({load.PickObject})) end
            function done(all, latency)
              local e = all.errors
              local errors = e.connect + e.read + e.write + e.status + e.timeout
              print(all.requests, all.duration, latency:percentile(99), errors)
            end
            """;
        var script = bench.Write("load.lua", lua);
        var cpuBefore = proxy.CpuSeconds;
        var output = (await bench.RunAsync("wrk", "-t1", "-c64", $"-d{seconds}s", "-s", script, proxy.Url)).Output;
        var cpu = proxy.CpuSeconds - cpuBefore;

        var printed = output.TrimEnd().Split('\n')[^1].Split('\t').Select(double.Parse).ToList();
        if (printed is not [var requests, var microseconds, var p99, var errors])
            throw new InvalidOperationException($"wrk said: {output}");
        return new Figures(requests / microseconds * 1e6, p99 / 1000, cpu / requests * 1e6, errors);
    }

    /// <summary><c>PickObject</c> is a Lua expression.</summary>
    private sealed record Load(string Name, int Size, string PickObject, int WarmUpSeconds);

    private sealed record Figures(
        double RequestsPerSecond,
        double P99Milliseconds,
        double CpuMicroseconds,
        double Errors
    );
}
