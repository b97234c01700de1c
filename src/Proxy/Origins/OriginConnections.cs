using System.Collections.Concurrent;
using System.Net;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Chooses the connections for a request. One that has content is never repeated, so it must not be given a connection
/// that is about to close, and the HTTP client would reuse even those of an HTTP/1.0 origin.
/// </summary>
internal sealed class OriginConnections(ProxySettings settings) : HttpMessageHandler
{
    private readonly ConcurrentDictionary<string, bool> _speaksHttp10 = [];
    private Pools _pools = new(settings);

    /// <summary>
    /// Takes up the timeout, the authorities and <c>--preserve-host</c>. The old pools are not disposed of, since
    /// requests may be using them: their connections close when they have been idle for a minute.
    /// </summary>
    public void Reconfigure(ProxySettings next) => _pools = new Pools(next);

    protected override Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    ) =>
        request.Content is null
            ? _pools.ForReads.SendAsync(request, cancellationToken)
            : SendOnceAsync(request, cancellationToken);

    protected override void Dispose(bool disposing)
    {
        _pools.Dispose();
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
        var connections = _speaksHttp10.GetValueOrDefault(origin, true) ? _pools.SingleUse : _pools.ForWrites;
        var response = await connections.SendAsync(request, cancel);
        _speaksHttp10[origin] = response.Version == HttpVersion.Version10;
        return response;
    }

    private sealed class Pools : IDisposable
    {
        public Pools(ProxySettings settings)
        {
            var trust = settings.OriginAuthorities is { } authorities
                ? OriginTransport.TrustingAlso(authorities)
                : null;
            ForReads = new HttpMessageInvoker(OriginTransport.Create(settings, trust));
            ForWrites = new HttpMessageInvoker(ForUploads(OriginTransport.Create(settings, trust)));

            var singleUse = ForUploads(OriginTransport.Create(settings, trust));
            singleUse.PooledConnectionLifetime = TimeSpan.Zero;
            SingleUse = new HttpMessageInvoker(singleUse);
        }

        public HttpMessageInvoker ForReads { get; }

        public HttpMessageInvoker ForWrites { get; }

        public HttpMessageInvoker SingleUse { get; }

        public void Dispose()
        {
            ForReads.Dispose();
            ForWrites.Dispose();
            SingleUse.Dispose();
        }
    }
}
