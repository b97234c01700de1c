using HierCache.Proxy.Clients;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Messages;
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
        var response = client.Context.Response;
        var body = new CountingStream(response.Body);
        response.Body = body;
        client.Result = CacheResult.Bypass;

        var pool = proxy.Pools.Require(client.Request);
        var origin = pool.Choose();
        var failure = await TryForwardAsync(client, origin, reason);
        if (failure is not null && MayRepeat(client, failure.Failure) && pool.ChooseAfter(origin) is { } other)
        {
            response.Clear();
            failure = await TryForwardAsync(client, other, reason);
        }

        client.BytesSent = body.Written;
        proxy.Metrics.CountOriginBytes(body.Written);
        if (failure is not null && !response.HasStarted)
            throw failure;
    }

    public void Dispose() => _invoker.Dispose();

    // An upload is not kept, so one that has begun cannot be sent again.
    private static bool MayRepeat(ClientRequest client, OriginFailure failure)
    {
        if (client.Context.Response.HasStarted || failure == OriginFailure.Overloaded)
            return false;
        return OriginException.IsBeforeSending(failure) || (Methods.IsIdempotent(client.Method) && !client.HasBody);
    }

    /// <summary>Returns the origin's failure, if any.</summary>
    private async Task<OriginException?> TryForwardAsync(ClientRequest client, Origin origin, NotStoredReason reason)
    {
        var transformer = new PassThroughTransformer(proxy, client, origin, reason, _invalidation);
        var error = await forwarder.SendAsync(client.Context, origin.Prefix, _invoker, Config(), transformer);
        if (error == ForwarderError.None)
            return null;
        if (OriginFailureOf(error, client.Context, transformer.WasAnswered) is { } failure)
            return proxy.Origins.Report(failure, client.Request, origin);

        proxy.Metrics.CountAborted(byClient: error != ForwarderError.UpgradeResponseDestination);
        return error == ForwarderError.RequestCreation
            ? throw new ProxyException(400, "the request cannot be forwarded")
            : null;
    }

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
