using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.Json;
using HierCache.Grains.Status;

namespace HierCache.Benchmarks.Faults;

/// <summary>What an operator asks of a silo.</summary>
internal static class AdminClient
{
    public static readonly string Token = RandomNumberGenerator.GetHexString(48);

    public static async Task<Reply> PurgeByMethodAsync(ServingSilo silo, string path)
    {
        using var request = Authorized(new HttpMethod("PURGE"), silo.Url + path);
        request.Headers.Host = Catalog.Host;
        return await Reply.ToAsync(request);
    }

    public static async Task<Reply> PurgeByApiAsync(ServingSilo silo, string path, bool prefix)
    {
        using var request = Authorized(HttpMethod.Post, $"{silo.Admin}/api/purge");
        request.Content = JsonContent.Create(new { url = $"http://{Catalog.Host}{path}", prefix });
        return await Reply.ToAsync(request);
    }

    /// <summary>Null if the silo is ready.</summary>
    public static async Task<string?> WhyNotReadyAsync(ServingSilo silo)
    {
        var reply = await GetAsync(silo, "/readyz");
        return reply.Failure is null ? null : $"{silo.Name} is not ready: {reply.Failure}";
    }

    /// <summary>Null if the silo is ready, reaches exactly so many silos, and acknowledges a purge.</summary>
    public static async Task<string?> WhyNotJoinedAsync(ServingSilo silo, int silos)
    {
        var notReady = await WhyNotReadyAsync(silo);
        if (notReady is not null)
            return notReady;

        var status = await GetAsync(silo, "/api/status");
        if (status.Failure is not null)
            return $"{silo.Name} gives no status: {status.Failure}";

        var members = JsonSerializer.Deserialize<ClusterStatus>(status.Body, JsonSerializerOptions.Web)!.Silos;
        var answering = members.Count(member => member.Answers);
        if (members.Count != silos || answering != silos)
            return $"{silo.Name} lists {members.Count} silos, of which {answering} answer";

        // A silo's list outlives the one in Redis, so the list alone does not show that the cluster works.
        var purge = await PurgeByApiAsync(silo, "/no-such-object", prefix: false);
        return purge.Failure is null ? null : $"{silo.Name} refuses a purge: {purge.Failure}";
    }

    private static async Task<Reply> GetAsync(ServingSilo silo, string path)
    {
        using var request = Authorized(HttpMethod.Get, silo.Admin + path);
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(5));
        return await Reply.ToAsync(request, timeout.Token);
    }

    private static HttpRequestMessage Authorized(HttpMethod method, string url) =>
        new(method, url) { Headers = { Authorization = new AuthenticationHeaderValue("Bearer", Token) } };
}
