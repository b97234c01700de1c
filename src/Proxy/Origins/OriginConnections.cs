using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Chooses the connections for a request. One that has content is never repeated, so it must not be given a connection
/// that is about to close, and the HTTP client would reuse even those of an HTTP/1.0 origin.
/// </summary>
internal sealed class OriginConnections : HttpMessageHandler
{
    private readonly HttpMessageInvoker _forReads;
    private readonly HttpMessageInvoker _forWrites;
    private readonly HttpMessageInvoker _singleUse;
    private readonly ConcurrentDictionary<string, bool> _speaksHttp10 = [];

    /// <param name="settings">The timeout, and whether the origin is sent the client's <c>Host</c>.</param>
    /// <param name="authorities">Trusted beside the system's roots, if given.</param>
    public OriginConnections(ProxySettings settings, X509Certificate2Collection? authorities)
    {
        var trust = authorities is null ? null : OriginTransport.TrustingAlso(authorities);
        _forReads = new HttpMessageInvoker(OriginTransport.Create(settings, trust));
        _forWrites = new HttpMessageInvoker(ForUploads(OriginTransport.Create(settings, trust)));

        var singleUse = ForUploads(OriginTransport.Create(settings, trust));
        singleUse.PooledConnectionLifetime = TimeSpan.Zero;
        _singleUse = new HttpMessageInvoker(singleUse);
    }

    protected override Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    ) =>
        request.Content is null
            ? _forReads.SendAsync(request, cancellationToken)
            : SendOnceAsync(request, cancellationToken);

    protected override void Dispose(bool disposing)
    {
        _forReads.Dispose();
        _forWrites.Dispose();
        _singleUse.Dispose();
        base.Dispose(disposing);
    }

    private static SocketsHttpHandler ForUploads(SocketsHttpHandler handler)
    {
        handler.PlaintextStreamFilter = (context, _) =>
            new(
                context.NegotiatedHttpVersion.Major == 1
                    ? new UploadStream(context.PlaintextStream)
                    : context.PlaintextStream
            );
        return handler;
    }

    // Until an origin has answered once, it is taken for one that does not keep connections.
    private async Task<HttpResponseMessage> SendOnceAsync(HttpRequestMessage request, CancellationToken cancel)
    {
        var origin = request.RequestUri!.Authority;
        var connections = _speaksHttp10.GetValueOrDefault(origin, true) ? _singleUse : _forWrites;
        var response = await connections.SendAsync(request, cancel);
        _speaksHttp10[origin] = response.Version == HttpVersion.Version10;
        return response;
    }
}
