using System.Diagnostics;
using System.Net.Http.Json;
using HierCache.Proxy.Purging;

namespace HierCache.Benchmarks.Serving;

/// <summary>
/// Purges one tag of many objects in the default tree, while one client asks for an object without it.
/// </summary>
internal sealed class TagBenchmark(Bench bench)
{
    private const int Objects = 100_000;

    public async Task RunAsync()
    {
        var port = Bench.FreePort();
        var server = $$"""
            server {
                listen 127.0.0.1:{{port}}; expires 1d;
                location / { return 200 x; }
                location /tagged/ { add_header Surrogate-Key "all $uri"; return 200 x; }
            }
            """;
        Proxies.StartNginx(bench, workers: "1", server);
        var admin = $"http://127.0.0.1:{Bench.FreePort()}";
        var proxy = await new Proxies(bench, port, mebibytes: 0).StartDefaultTreeAsync(admin);

        using var http = new HttpClient();
        foreach (var isSoft in new[] { false, true })
        {
            var crowd = new ParallelOptions { MaxDegreeOfParallelism = 16 };
            await Parallel.ForAsync(0, Objects, crowd, async (id, cancel) =>
                await http.GetStringAsync($"{proxy.Url}/tagged/{id}", cancel)
            );
            await http.GetStringAsync($"{proxy.Url}/other");

            var clock = Stopwatch.StartNew();
            var purging = PurgeAsync(http, admin, isSoft);
            var longestHit = await LongestHitAsync(http, $"{proxy.Url}/other", until: purging);
            var result = await purging;
            Bench.Report(
                isSoft ? "Soft" : "Hard",
                $"{result.Removed:N0} copies",
                $"{clock.Elapsed.TotalSeconds:0.00} s",
                $"the longest hit {longestHit:0} ms"
            );
        }
    }

    private static async Task<PurgeResult> PurgeAsync(HttpClient http, string admin, bool isSoft)
    {
        string[] tags = ["all"];
        using var response = await http.PostAsJsonAsync($"{admin}/api/purge", new { tags, soft = isSoft });
        return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<PurgeResult>())!;
    }

    /// <summary>Milliseconds.</summary>
    private static async Task<double> LongestHitAsync(HttpClient http, string url, Task until)
    {
        var longest = 0.0;
        while (!until.IsCompleted)
        {
            var clock = Stopwatch.StartNew();
            await http.GetStringAsync(url);
            longest = Math.Max(longest, clock.Elapsed.TotalMilliseconds);
        }

        return longest;
    }
}
