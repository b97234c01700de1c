using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierCache.Proxy.Clients;

/// <summary>Decides what becomes of a client's request: a hit here, a walk through the tree, or a straight pass to the origin.</summary>
internal sealed class EdgeHandler(
    ICacheCluster tree,
    ServingSettings settings,
    int mostMisses,
    AccessLog? log,
    PassThrough passThrough,
    UpstreamFields upstream,
    PurgeMethod purge
)
{
    private readonly string[] _names = Array.ConvertAll(settings.Design.Tree.Caches, cache => cache.Name);
    private readonly string[] _hitStatuses = Array.ConvertAll(settings.Design.Tree.Caches, cache =>
        CacheStatus.Member(cache.Name, CacheStatus.Hit)
    );
    private readonly ResponseWriter _writer = new(log);
    private int _misses;

    public Task HandleAsync(HttpContext context)
    {
        var request = new ClientRequest(context, tree.Edges);
        var now = Clock.Now;
        var cacheable = IsCacheable(request);
        return cacheable && tree.Local(request.Edge, now)?.TryHit(request.CacheRequest, now) is { } hit
            ? _writer.WriteAsync(request, hit, _hitStatuses[request.Edge], now, landed: null)
            : HandleMissAsync(request, cacheable);
    }

    // Only the origin can judge If-Match and If-Unmodified-Since.
    private static bool IsCacheable(ClientRequest request) =>
        request.Context.Request
            is { Method: "GET" or "HEAD", Headers: { Upgrade.Count: 0, IfMatch.Count: 0, IfUnmodifiedSince.Count: 0 } }
        && request.Context.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody != true
        && !request.CacheRequest.Directives.Has("no-store");

    private async Task HandleMissAsync(ClientRequest request, bool cacheable)
    {
        var context = request.Context;
        try
        {
            if (Interlocked.Increment(ref _misses) > mostMisses)
            {
                context.Response.Headers.RetryAfter = "1";
                throw new OriginException(503, "too many requests are waiting for the origin");
            }

            if (upstream.HasPassedHere(request))
                throw new OriginException(
                    508,
                    "the request has come back to the cache that sent it: the origin points at the cache"
                );
            if (context.Request.Method == PurgeMethod.Name)
                await purge.HandleAsync(request);
            else if (settings.Origins.For(request.CacheRequest.Resource.Host) is null)
                throw new OriginException(421, "no origin is set for this host");
            else if (cacheable && await TryTreeAsync(request))
                return;
            else
                await passThrough.ForwardAsync(
                    request,
                    CacheStatus.Member(
                        _names[request.Edge],
                        context.Request.Method is "GET" or "HEAD" ? "fwd=bypass" : "fwd=method"
                    )
                );
        }
        catch (OriginException error) when (!context.Response.HasStarted)
        {
            context.Response.StatusCode = error.Status;
            context.Response.ContentType = "text/plain; charset=utf-8";
            context.Response.Headers.CacheControl = "no-store";
            context.Response.Headers["Cache-Status"] = CacheStatus.Member(_names[request.Edge], CacheStatus.Miss);
            await context.Response.WriteAsync($"HierCache: {error.Message}.\n");
        }
        finally
        {
            Interlocked.Decrement(ref _misses);
        }

        log?.Add(request, bytes: context.Response.ContentLength ?? 0, charged: 0);
    }

    /// <summary>False if the origin is better asked directly.</summary>
    private async Task<bool> TryTreeAsync(ClientRequest request)
    {
        // A HEAD has no use for a body, and a range of a body that cannot be stored should not fetch the whole.
        var wantsPart = request["Range"] is not null;
        var onlyIfCached = request.CacheRequest.Directives.Has("only-if-cached");
        var fetching = tree.GetAsync(
            request.Edge,
            upstream.ForTree(request),
            onlyIfCached
                || request.Context.Request.Method == "HEAD"
                || (wantsPart && tree.WasUnshared(request.CacheRequest.Resource))
        );
        await ((Task)fetching)
            .WaitAsync(request.Context.RequestAborted)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!fetching.IsCompleted)
        {
            _ = fetching.ContinueWith(
                fetched => fetched.Result.Body?.Abandon(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
            return true;
        }

        var reply = await fetching;
        if (reply is not { Head: { } head, Body: { } body })
            return onlyIfCached ? throw new OriginException(504, "it is not in any cache") : false;
        try
        {
            if (wantsPart && head.Status == 200 && !body.IsShared)
                return false;
            var status =
                reply.Collapsed
                && !reply.IsAheadOfFetch
                && !reply.Status.EndsWith("collapsed", StringComparison.Ordinal)
                    ? $"{reply.Status}; collapsed"
                    : reply.Status;
            await _writer.WriteAsync(
                request,
                new Response(head, body),
                status,
                reply.FromCache || reply.Collapsed ? Clock.Now : null,
                reply.IsAheadOfFetch ? null : reply.Landed
            );
            return true;
        }
        finally
        {
            body.Abandon();
        }
    }
}
