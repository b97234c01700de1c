using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Forwarder;

namespace HierCache.Proxy.Origins;

/// <summary>Sends what is not cached straight to the origin through YARP: other methods, uploads and WebSockets. It is never tried twice.</summary>
internal sealed class PassThrough(
    IHttpForwarder forwarder,
    OriginClient origins,
    UpstreamFields upstream,
    IPurger purger
)
{
    // A write must not hang on a silo that has just died.
    private static readonly TimeSpan LongestInvalidation = TimeSpan.FromSeconds(2);
    private static readonly ForwarderRequestConfig ForSockets = new() { ActivityTimeout = TimeSpan.FromMinutes(10) };

    private readonly ForwarderRequestConfig _forRequests = new() { ActivityTimeout = origins.Timeout };

    public async Task ForwardAsync(ClientRequest request, string status)
    {
        var origin = origins.For(request.CacheRequest.Resource.Host)!;
        var isSocket = request["Upgrade"] is not null || request.Context.Request.Method == "CONNECT";
        await forwarder.SendAsync(
            request.Context,
            origin.AbsoluteUri,
            origins.Client,
            isSocket ? ForSockets : _forRequests,
            new Transformer(request, origin, status, origins, upstream, purger)
        );
    }

    private sealed class Transformer(
        ClientRequest request,
        Uri origin,
        string status,
        OriginClient origins,
        UpstreamFields upstream,
        IPurger purger
    ) : HttpTransformer
    {
        public override async ValueTask TransformRequestAsync(
            HttpContext httpContext,
            HttpRequestMessage proxyRequest,
            string destinationPrefix,
            CancellationToken cancellationToken
        )
        {
            await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
            var added = upstream.Added(request);
            foreach (var name in UpstreamFields.Untrusted.Concat(added.Select(field => field.Name)))
                proxyRequest.Headers.Remove(name);
            foreach (var field in added)
                proxyRequest.Headers.TryAddWithoutValidation(field.Name, field.Values);
            origins.Address(proxyRequest, request.CacheRequest.Resource);
        }

        // RFC 9111 section 4.4. It happens before the client hears, so that the client then reads what it wrote.
        public override async ValueTask<bool> TransformResponseAsync(
            HttpContext httpContext,
            HttpResponseMessage? proxyResponse,
            CancellationToken cancellationToken
        )
        {
            var proceed = await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
            var headers = httpContext.Response.Headers;
            headers.Append("Cache-Status", status);
            if (
                httpContext.Request.Method is not ("GET" or "HEAD" or "OPTIONS" or "TRACE" or "CONNECT")
                && (int?)proxyResponse?.StatusCode is >= 200 and < 400
            )
            {
                var changed = new[]
                {
                    request.CacheRequest.Resource,
                    Named(headers.Location),
                    Named(headers.ContentLocation),
                }
                    .OfType<Resource>()
                    .Distinct();
                await ((Task)Task.WhenAll(changed.Select(resource => purger.PurgeAsync(resource, isPrefix: false))))
                    .WaitAsync(LongestInvalidation, CancellationToken.None)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            return proceed;
        }

        // Only on the same site, or one site could empty another's caches. The origin may call the site by its own name.
        private Resource? Named(string? location)
        {
            var own = request.CacheRequest.Resource;
            return
                location is not null
                && Uri.TryCreate($"http://{own}", UriKind.Absolute, out var asked)
                && Uri.TryCreate(asked, location, out var url)
                && url.Scheme is "http" or "https"
                && (Resources.Of(url.Authority, "/").Host == own.Host || url.Authority == origin.Authority)
                ? Resources.Of(own.Host, url.PathAndQuery)
                : null;
        }
    }
}
