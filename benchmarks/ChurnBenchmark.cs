using System.Diagnostics;

namespace HierCache.Benchmarks;

/// <summary>Asks at random for objects of 200 bytes to 1 MB that add up to ten times the capacity, and checks every body.</summary>
internal sealed class ChurnBenchmark(Bench bench)
{
    private const int Mebibytes = 512;
    private const int Clients = 16;

    private long _requests;
    private long _wrong;

    public async Task RunAsync(int minutes)
    {
        var proxies = new Proxies(bench, Mebibytes);
        await using var origin = await proxies.StartOriginAsync();
        var proxy = await proxies.StartHierCacheAsync();
        var objects = (int)((10L * Mebibytes << 20) / Enumerable.Range(0, 1000).Average(SizeOf));
        Bench.Report($"Idle, with a capacity of {Mebibytes} MiB", Memory(proxy.Process));
        for (var minute = 1; minute <= minutes; minute++)
        {
            await Task.WhenAll(
                Enumerable
                    .Range(0, Clients)
                    .Select(client => AskForAMinuteAsync(proxy.Url, objects, new Random((minute * Clients) + client)))
            );
            Bench.Report($"Minute {minute}", Memory(proxy.Process), $"{_requests:N0} requests, {_wrong} wrong");
        }
    }

    private static int SizeOf(int id) => (int)(200 * Math.Pow(5000, id % 1000 / 1000.0));

    private static string Memory(Process process)
    {
        process.Refresh();
        return $"{process.WorkingSet64 >> 20} MiB resident, at most {process.PeakWorkingSet64 >> 20}";
    }

    private async Task AskForAMinuteAsync(string url, int objects, Random random)
    {
        using var client = new HttpClient();
        var buffer = new byte[Proxies.LargestBody + 1];
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalMinutes < 1; Interlocked.Increment(ref _requests))
        {
            var id = random.Next(objects);
            await using var body = await client.GetStreamAsync($"{url}/{SizeOf(id)}/{id}");
            var length = await body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false);
            if (!buffer.AsSpan(0, length).SequenceEqual(Proxies.BodyOf(SizeOf(id), id).Span))
                Interlocked.Increment(ref _wrong);
        }
    }
}
