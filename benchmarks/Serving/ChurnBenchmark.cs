using System.Diagnostics;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace HierCache.Benchmarks.Serving;

/// <summary>
/// Asks at random for objects that add up to ten times the capacity, checks every body, and watches memory.
/// </summary>
internal sealed class ChurnBenchmark(Bench bench)
{
    private const int Mebibytes = 512;
    private const int Clients = 16;
    private const int SmallestBody = 200;
    private const int LargestBody = 1_000_000;
    private const int Sizes = 1000;

    private static readonly byte[] Noise = RandomNumberGenerator.GetBytes(2 * LargestBody);

    private long _requests;
    private long _wrong;

    public async Task RunAsync(int minutes)
    {
        var port = Bench.FreePort();
        await using var origin = await StartOriginAsync(port);
        var proxy = await new Proxies(bench, port, Mebibytes).StartOneCacheAsync();
        var meanSize = Enumerable.Range(0, Sizes).Average(SizeOf);
        var objects = (int)((10L * Mebibytes << 20) / meanSize);
        Bench.Report($"Idle, with a capacity of {Mebibytes} MiB", MemoryOf(proxy));

        for (var minute = 1; minute <= minutes; minute++)
        {
            var seeds = Enumerable.Range(minute * Clients, Clients);
            await Task.WhenAll(seeds.Select(seed => AskForAMinuteAsync(proxy.Url, objects, new Random(seed))));
            Bench.Report($"Minute {minute}", MemoryOf(proxy), $"{_requests:N0} requests, {_wrong} wrong");
        }
    }

    // Evenly spread on a log scale.
    private static int SizeOf(int id) =>
        (int)(SmallestBody * Math.Pow(LargestBody / SmallestBody, id % Sizes / (double)Sizes));

    private static ReadOnlyMemory<byte> BodyOf(int size, int id) => Noise.AsMemory(id % LargestBody, size);

    private static string MemoryOf(RunningProxy proxy)
    {
        var process = proxy.Processes[0];
        process.Refresh();
        return $"{process.WorkingSet64 >> 20} MiB resident, at most {process.PeakWorkingSet64 >> 20}";
    }

    private static async Task<WebApplication> StartOriginAsync(int port)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls($"http://127.0.0.1:{port}");
        var origin = builder.Build();
        origin.Run(AnswerAsync);
        await origin.StartAsync();
        return origin;
    }

    // /SIZE/ID is so many bytes, fresh for a day. Every other body is chunked.
    private static async Task AnswerAsync(HttpContext context)
    {
        var steps = context.Request.Path.Value!.Split('/');
        var id = int.Parse(steps[2]);
        var body = BodyOf(int.Parse(steps[1]), id);
        context.Response.ContentLength = id % 2 == 0 ? body.Length : null;
        context.Response.Headers.CacheControl = "max-age=86400";
        await context.Response.Body.WriteAsync(body);
    }

    private async Task AskForAMinuteAsync(string url, int objects, Random random)
    {
        using var client = new HttpClient();
        var buffer = new byte[LargestBody + 1];
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed.TotalMinutes < 1)
        {
            var id = random.Next(objects);
            await using var body = await client.GetStreamAsync($"{url}/{SizeOf(id)}/{id}");
            var length = await body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false);
            Interlocked.Increment(ref _requests);
            if (!buffer.AsSpan(0, length).SequenceEqual(BodyOf(SizeOf(id), id).Span))
                Interlocked.Increment(ref _wrong);
        }
    }
}
