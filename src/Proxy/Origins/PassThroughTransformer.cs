using HierCache.Proxy.Clients;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Routing;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Forwarder;

namespace HierCache.Proxy.Origins;

/// <summary>What changes in one request and its response as they pass through.</summary>
internal sealed class PassThroughTransformer(
    ProxyServices proxy,
    ClientRequest client,
    Origin origin,
    NotStoredReason reason,
    WriteInvalidation invalidation
) : HttpTransformer
{
    /// <summary>Whether the origin began an answer.</summary>
    public bool WasAnswered { get; private set; }

    public override async ValueTask TransformRequestAsync(
        HttpContext httpContext,
        HttpRequestMessage proxyRequest,
        string destinationPrefix,
        CancellationToken cancellationToken
    )
    {
        await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
        client.Fields.Rewrite(proxyRequest);
        origin.Address(proxyRequest, client.Request, proxy.Settings.PreserveHost);
    }

    public override async ValueTask<bool> TransformResponseAsync(
        HttpContext httpContext,
        HttpResponseMessage? proxyResponse,
        CancellationToken cancellationToken
    )
    {
        if (proxyResponse is null)
            return false;

        await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
        var status = (int)proxyResponse.StatusCode;
        var headers = httpContext.Response.Headers;
        WasAnswered = true;

        // The server would wait for a body that a 204 never has.
        if (status == StatusCodes.Status204NoContent)
            headers.ContentLength = null;
        if (status != StatusCodes.Status101SwitchingProtocols)
            RewriteResponse(headers, proxyResponse);

        client.Request.Route.ResponseHeaders.ApplyTo(headers);

        var forward = reason == NotStoredReason.Method ? CacheStatus.Method : $"fwd=bypass; detail={Labels.Of(reason)}";
        headers.Append(CacheStatus.Name, CacheStatus.Member(proxy.Tree.Caches[client.Edge].Name, forward));
        proxy.Metrics.CountNotStored(reason);
        if (reason != NotStoredReason.Method)
            proxy.History.NotStored(client.Request, status, reason);

        if (!Methods.IsSafe(client.Method))
            await invalidation.InvalidateAsync(client.Request, status, headers);
        return true;
    }

    private void RewriteResponse(IHeaderDictionary headers, HttpResponseMessage from)
    {
        var connection = from.Headers.NonValidated.TryGetValues("Connection", out var listed)
            ? listed.ToString()
            : null;
        foreach (var name in headers.Keys.ToList())
        {
            if (
                HopByHop.IsListed(name, connection) || (client.IsRead && client.Request.Route.RemovesFromResponse(name))
            )
                headers.Remove(name);
            else if (Origin.HoldsUrl(name))
                headers[name] = origin.ToPublic(headers[name].ToString(), client.Request);
        }
    }
}
