using System.Diagnostics;
using System.Security.Cryptography;

namespace HierCache.Benchmarks.Serving;

/// <summary>
/// Clients download a cold file together, straight from an nginx origin and through caches that hold a small part of
/// it. Each round has a URL of its own, and the origin's access log tells how much it sent.
/// </summary>
internal sealed class SliceBenchmark(Bench bench)
{
    private const long FileBytes = 2L << 30;
    private const int Mebibytes = 128;
    private const int Rounds = 3;

    private const string NginxSlices = """
        slice 1m; proxy_cache_key $uri$is_args$args$slice_range; proxy_set_header Range $slice_range;
        proxy_cache_valid 200 206 1h; proxy_cache_lock on;
        """;

    private string OriginLog => Path.Combine(bench.Folder, "origin.log");

    public async Task RunAsync()
    {
        var port = Bench.FreePort();
        var origin = await StartOriginAsync(port);
        var proxies = new Proxies(bench, port, Mebibytes);
        var hierCache = await proxies.StartOneCacheAsync();
        var nginx = await proxies.StartNginxAsync(rules: NginxSlices);

        Bench.Report("Server", "Clients", "Seconds", "Of direct speed", "Times fetched", "Its CPU seconds");
        foreach (var clients in new[] { 8, 1 })
            await CompareAsync([origin, hierCache, nginx], clients);

        var process = hierCache.Processes[0];
        process.Refresh();
        Bench.Report($"HierCache's peak, with a capacity of {Mebibytes} MiB", $"{process.PeakWorkingSet64 >> 20} MiB");
    }

    /// <summary>The servers take turns, and the first is the origin.</summary>
    private async Task CompareAsync(RunningProxy[] servers, int clients)
    {
        var rounds = servers.ToDictionary(server => server.Name, _ => new List<Round>());
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var server in servers)
                rounds[server.Name].Add(await DownloadAsync(server, clients));
        }

        var direct = MedianOf(rounds[servers[0].Name]).Seconds;
        foreach (var (name, all) in rounds)
        {
            var (seconds, _, cpu) = MedianOf(all);
            var fetched = all.Max(round => round.TimesFetched);
            Bench.Report(name, clients, $"{seconds:0.00}", $"{direct / seconds:0.00}", $"{fetched:0.00}", $"{cpu:0.0}");
        }
    }

    private static Round MedianOf(List<Round> rounds) => rounds.OrderBy(round => round.Seconds).ElementAt(Rounds / 2);

    private async Task<Round> DownloadAsync(RunningProxy server, int clients)
    {
        var name = $"{Guid.NewGuid():N}";
        string[] curl = ["curl", "-sSf", "--noproxy", "*", "-o", "/dev/null", "-w", "%{size_download}"];
        var cpu = server.CpuSeconds;
        var clock = Stopwatch.StartNew();
        var downloads = await Task.WhenAll(
            Enumerable.Range(0, clients).Select(_ => bench.RunAsync([.. curl, $"{server.Url}/file?{name}"]))
        );
        var seconds = clock.Elapsed.TotalSeconds;
        if (downloads.Any(download => download.Output != $"{FileBytes}"))
            throw new InvalidOperationException($"{server.Name} did not send the whole file");

        // The origin logs a response that was cut short only when its connection closes.
        await Task.Delay(TimeSpan.FromSeconds(2.5));
        var lines = File.ReadLines(OriginLog).Select(line => line.Split(' ')).Where(line => line[0] == name);
        var sent = lines.Sum(line => long.Parse(line[1]));
        return new Round(seconds, (double)sent / FileBytes, server.CpuSeconds - cpu);
    }

    private async Task<RunningProxy> StartOriginAsync(int port)
    {
        var path = Path.Combine(bench.Folder, "file");
        var block = RandomNumberGenerator.GetBytes(1 << 20);
        await using (var file = File.Create(path))
        {
            while (file.Length < FileBytes)
                await file.WriteAsync(block);
            file.Flush(flushToDisk: true);
        }

        var http = $$"""
            log_format sent '$args $body_bytes_sent';
            server {
                listen 127.0.0.1:{{port}} reuseport; root {{bench.Folder}}; expires 1h; access_log {{OriginLog}} sent;
                location /1000/ { return 200; }
            }
            """;
        var origin = new RunningProxy("Direct", $"http://127.0.0.1:{port}", Proxies.StartNginx(bench, "auto", http));
        await Bench.UntilItAnswersAsync($"{origin.Url}/1000/0");
        return origin;
    }

    private sealed record Round(double Seconds, double TimesFetched, double CpuSeconds);
}
