using HierCache.Proxy.Clients;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Slices;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy;

/// <summary>What becomes of a client's request, from top to bottom.</summary>
internal sealed class Pipeline(ProxyServices proxy, PassThrough passThrough, PurgeMethod purge)
{
    private readonly Collapser _collapser = new(proxy);
    private readonly ResponseWriter _writer = new(proxy);
    private readonly SliceSender _slices = new(proxy);

    public async Task HandleAsync(HttpContext context)
    {
        var client = new ClientRequest(context, proxy);
        try
        {
            await AnswerAsync(client);
        }
        catch (ProxyException error)
        {
            await _writer.WriteErrorAsync(client, error);
        }
        finally
        {
            client.Record();
        }
    }

    private async ValueTask AnswerAsync(ClientRequest client)
    {
        var request = client.Request;
        if (client.Method == PurgeMethod.Name)
        {
            await purge.HandleAsync(client);
            return;
        }

        if (client.WhyBypass() is { } reason)
        {
            CheckMayForward(client);
            await passThrough.ForwardAsync(client, reason);
            return;
        }

        proxy.Digests.CountRequest();
        if (proxy.Cluster.LocalCache(client.Edge)?.TryHit(request) is { } hit)
        {
            if (Manifest.Is(hit))
                await SendSlicesAsync(client, _writer.HitAtEdge(client, hit));
            else
                await _writer.WriteHitAsync(client, hit);
            return;
        }

        // Join a fetch or lead one. The leader walks the tree, asks the origin, and stores what it may: see Miss.
        CheckMayForward(client);
        var reply = await _collapser.GetAsync(client.Detach(), client.Edge);
        if (Manifest.Is(reply.Response))
            await SendSlicesAsync(client, reply);
        else
            await _writer.WriteAsync(client, reply);
    }

    /// <summary>For a large object. Each of its slices takes the same way as the request did.</summary>
    private async ValueTask SendSlicesAsync(ClientRequest client, Reply manifest)
    {
        manifest.Response.Dispose();
        CheckMayForward(client);
        if (await _slices.TrySendAsync(client, manifest))
            return;

        // The object has changed, most likely. If its new version fails too, the origin answers the client itself.
        var reply = await _collapser.GetAsync(client.Detach().AsNoCache(), client.Edge);
        if (!Manifest.Is(reply.Response))
        {
            await _writer.WriteAsync(client, reply);
            return;
        }

        reply.Response.Dispose();
        if (!await _slices.TrySendAsync(client, reply))
            await passThrough.ForwardAsync(client, NotStoredReason.Partial);
    }

    private void CheckMayForward(ClientRequest client)
    {
        if (client.Fields.HasPassedHere)
        {
            proxy.Log.LoopDetected(client.Request.Key.WithoutQuery());
            throw new ProxyException(
                508,
                "the request has come back to the cache that sent it: the origin points at the cache"
            );
        }

        proxy.Pools.Require(client.Request);
    }
}
