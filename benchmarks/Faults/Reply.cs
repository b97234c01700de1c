using System.Diagnostics;
using System.Net;

namespace HierCache.Benchmarks.Faults;

/// <summary>How a request ended. <c>Failure</c> is null only for a complete 200.</summary>
internal sealed record Reply(TimeSpan Time, string? Failure, byte[] Body, string? ETag = null, string CacheStatus = "")
{
    // The timeout outlasts the longest freeze, so a request that waits at a frozen silo is answered as it thaws.
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromSeconds(75),
    };

    public static async Task<Reply> ToAsync(HttpRequestMessage request, CancellationToken cancel = default)
    {
        var clock = Stopwatch.StartNew();
        try
        {
            using var response = await Http.SendAsync(request, cancel);
            var body = await response.Content.ReadAsByteArrayAsync(cancel);
            var failure = response.StatusCode == HttpStatusCode.OK ? null : $"status {(int)response.StatusCode}";
            response.Headers.NonValidated.TryGetValues("Cache-Status", out var cacheStatus);
            return new Reply(clock.Elapsed, failure, body, response.Headers.ETag?.Tag, cacheStatus.ToString());
        }
        catch (HttpRequestException error)
        {
            return new Reply(clock.Elapsed, error.GetBaseException().Message, []);
        }
        catch (OperationCanceledException)
        {
            return new Reply(clock.Elapsed, "timed out", []);
        }
    }
}
