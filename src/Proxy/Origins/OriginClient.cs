using System.Net;
using System.Net.Security;
using System.Text;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>The origins, and the one client that talks to them. A request's host only chooses among them, and never names one.</summary>
/// <param name="byHost">The entry for the empty host takes all hosts that have none.</param>
/// <param name="timeout">How long an origin has to begin its answer.</param>
/// <param name="preserveHost">Send the client's <c>Host</c>, not the origin's own.</param>
/// <param name="tls">How https origins are checked.</param>
internal sealed class OriginClient(
    IReadOnlyDictionary<string, Uri> byHost,
    TimeSpan timeout,
    bool preserveHost,
    SslClientAuthenticationOptions tls
) : IDisposable
{
    private static readonly UriCreationOptions AsWritten = new()
    {
        DangerousDisablePathAndQueryCanonicalization = true,
    };

    public HttpMessageInvoker Client { get; } =
        new(
            new SocketsHttpHandler
            {
                UseProxy = false,
                AllowAutoRedirect = false,
                UseCookies = false,
                AutomaticDecompression = DecompressionMethods.None,
                ActivityHeadersPropagator = null,
                EnableMultipleHttp2Connections = true,
                ConnectTimeout = timeout,
                PooledConnectionLifetime = TimeSpan.FromMinutes(5),
                RequestHeaderEncodingSelector = (_, _) => Encoding.Latin1,
                ResponseHeaderEncodingSelector = (_, _) => Encoding.Latin1,
                SslOptions = tls,
            }
        );

    public TimeSpan Timeout => timeout;

    public Uri? For(string host) =>
        byHost.GetValueOrDefault(host)
        ?? (host.LastIndexOf(':') is > 0 and var colon ? byHost.GetValueOrDefault(host[..colon]) : null)
        ?? byHost.GetValueOrDefault("");

    /// <summary>The target goes on exactly as the client wrote it, since that is what the key is made of.</summary>
    public void Address(HttpRequestMessage request, Resource resource)
    {
        var origin = For(resource.Host) ?? throw new OriginException(421, "no origin is set for this host");
        request.RequestUri = new Uri(origin.GetLeftPart(UriPartial.Authority) + resource.Target, AsWritten);
        request.Headers.Remove("Host");
        if (preserveHost)
            request.Headers.TryAddWithoutValidation("Host", resource.Host);
    }

    /// <summary>Gets the head. With a stale one that has validators, the request is conditional.</summary>
    public async Task<HttpResponseMessage> SendAsync(CacheRequest ask, ResponseHead? stale)
    {
        using var request = new HttpRequestMessage
        {
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionOrLower,
        };
        foreach (var field in ((Fields)ask.Fields).All)
            request.Headers.TryAddWithoutValidation(field.Name, field.Values);
        if (stale?.Fields["ETag"] is { } tag)
            request.Headers.TryAddWithoutValidation("If-None-Match", tag);
        if (stale?.Fields["Last-Modified"] is { } modified)
            request.Headers.TryAddWithoutValidation("If-Modified-Since", modified);
        Address(request, ask.Resource);

        using var deadline = new CancellationTokenSource(timeout);
        try
        {
            return await Client.SendAsync(request, deadline.Token);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException or IOException)
        {
            throw error is OperationCanceledException
                ? new OriginException(504, "the origin did not answer in time")
                : new OriginException(502, "the origin cannot be reached");
        }
    }

    public void Dispose() => Client.Dispose();
}
