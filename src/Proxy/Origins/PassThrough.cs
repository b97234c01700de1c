using HierCache.Proxy.Clients;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Forwarder;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Sends what is never cached straight to the origin through YARP: other methods, uploads and WebSockets.
/// </summary>
internal sealed class PassThrough(ProxyServices proxy, IHttpForwarder forwarder, IPurger purger) : IDisposable
{
    private readonly HttpMessageInvoker _invoker = new(new OriginGate(proxy), disposeHandler: false);
    private readonly WriteInvalidation _invalidation = new(purger);

    public async Task ForwardAsync(ClientRequest client, NotStoredReason reason)
    {
        var context = client.Context;
        var origin = proxy.Settings.Origins.Require(client.Request.Host);
        var transformer = new PassThroughTransformer(proxy, client, origin, reason, _invalidation);
        var body = new CountingStream(context.Response.Body);
        context.Response.Body = body;
        client.Result = CacheResult.Bypass;

        var error = await forwarder.SendAsync(context, origin.Prefix, _invoker, Config(), transformer);
        client.BytesSent = body.Written;
        proxy.Metrics.CountOriginBytes(body.Written);
        if (error == ForwarderError.None)
            return;
        if (OriginFailureOf(error, context, transformer.WasAnswered) is not { } failure)
        {
            proxy.Metrics.CountAborted(byClient: error != ForwarderError.UpgradeResponseDestination);
            if (error == ForwarderError.RequestCreation)
                throw new ProxyException(400, "the request cannot be forwarded");
            return;
        }

        proxy.Origins.Report(failure, client.Request);
        if (!context.Response.HasStarted)
            throw failure;
    }

    public void Dispose() => _invoker.Dispose();

    // YARP has one timeout for all waits. The gate enforces the shorter one for the head.
    private ForwarderRequestConfig Config() =>
        new() { ActivityTimeout = new[] { proxy.Settings.IdleTimeout, proxy.Settings.OriginTimeout * 1.1 }.Max() };

    /// <summary>Null if it was the client that left or sent something wrong, or if a WebSocket broke.</summary>
    private static OriginException? OriginFailureOf(ForwarderError error, HttpContext context, bool wasAnswered)
    {
        var cause = context.GetForwarderErrorFeature()?.Exception;
        switch (error)
        {
            // An origin that has answered may stop reading the upload.
            case ForwarderError.RequestBodyDestination or ForwarderError.RequestTimedOut when wasAnswered:
                return null;
            case ForwarderError.Request or ForwarderError.RequestBodyDestination or ForwarderError.RequestTimedOut:
                var known =
                    cause as OriginException
                    ?? (cause as AggregateException)?.InnerExceptions.OfType<OriginException>().FirstOrDefault();
                return known ?? OriginException.From(cause!);
            case ForwarderError.ResponseHeaders:
                return new OriginException(OriginFailure.Invalid, cause);
            case ForwarderError.ResponseBodyDestination:
                return new OriginException(
                    cause is OperationCanceledException ? OriginFailure.Idle : OriginFailure.Truncated,
                    cause
                );
            default:
                return null;
        }
    }
}
