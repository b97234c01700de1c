using System.Text;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Routing;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>Sends a response to one client: whole, as a range, or as a 304.</summary>
internal sealed class ResponseWriter(ProxyServices proxy)
{
    private const long MaxAge = 1L << 31;

    // So that most hits format nothing.
    private static readonly string[] Ages = [.. Enumerable.Range(0, 4096).Select(age => $"{age}")];
    private readonly string[] _hitStatuses = Array.ConvertAll(proxy.Tree.Caches, cache =>
        CacheStatus.Member(cache.Name, CacheStatus.Hit)
    );

    private readonly BodyWriter _bodies = new(proxy);

    public ValueTask WriteHitAsync(ClientRequest client, Response hit) =>
        WriteAsync(client, new Reply(hit, CacheResult.Hit, _hitStatuses[client.Edge]), client.Request.Time);

    public ValueTask WriteAsync(ClientRequest client, Reply reply) => WriteAsync(client, reply, proxy.Now);

    public async Task WriteErrorAsync(ClientRequest client, ProxyException error)
    {
        var text = Encoding.UTF8.GetBytes($"HierCache: {error.Message}.\n");
        var response = client.Context.Response;
        response.StatusCode = error.Status;
        response.ContentType = "text/plain; charset=utf-8";
        response.ContentLength = text.Length;
        response.Headers.CacheControl = "no-store";
        if (error.Status == StatusCodes.Status503ServiceUnavailable)
            response.Headers.RetryAfter = "1";

        var forward = client.Method is "GET" or "HEAD" ? CacheStatus.Miss : CacheStatus.Method;
        var status = error is OriginException origin ? $"{forward}; detail={Labels.Of(origin.Failure)}" : forward;
        response.Headers[CacheStatus.Name] = CacheStatus.Member(proxy.Tree.Caches[client.Edge].Name, status);
        client.Result = CacheResult.Error;
        client.BytesSent = text.Length;
        await response.Body.WriteAsync(text);
    }

    /// <summary>
    /// Returns the part of the body to send. Its end is <see cref="long.MaxValue"/> if that is not known.
    /// </summary>
    private static ByteRange WriteStatus(ClientRequest client, in Reply reply)
    {
        var head = reply.Response.Head;
        var http = client.Context.Response;
        if (!reply.IsVerbatim && Conditions.IsNotModified(client.Headers, head))
        {
            http.StatusCode = StatusCodes.Status304NotModified;
            http.Headers.ContentType = default;
            http.Headers.ContentEncoding = default;
            http.Headers.ContentLanguage = default;
            return default;
        }

        http.StatusCode = head.Status;
        if (head.Status is 204 or 304)
            return default;

        var length = reply.Response.Stream.Length;
        if (client.Request.IsHead)
        {
            http.ContentLength = head.Variant.IsHeadOnly && head.Status != 205 ? head.ContentLength : length;
            return default;
        }

        if (!reply.IsVerbatim && length is { } total && Conditions.RangeOf(client.Headers, head, total) is { } range)
            return WritePartialStatus(http, range);
        http.ContentLength = length;
        return new ByteRange(0, length ?? long.MaxValue);
    }

    private static ByteRange WritePartialStatus(HttpResponse http, ByteRange range)
    {
        http.StatusCode = StatusCodes.Status206PartialContent;
        if (range.Length == 0)
        {
            // The fields describe a body that is not sent, and would let a cache below keep the refusal.
            var status = http.Headers[CacheStatus.Name];
            http.Headers.Clear();
            http.Headers[CacheStatus.Name] = status;
            http.StatusCode = StatusCodes.Status416RangeNotSatisfiable;
        }

        http.ContentLength = range.Length;
        http.Headers.ContentRange = range.ToContentRange();
        return range;
    }

    private async ValueTask WriteAsync(ClientRequest client, Reply reply, double now)
    {
        using var response = reply.Response;
        client.Result = reply.Result;
        WriteFields(client, reply, now);
        var range = WriteStatus(client, reply);
        await _bodies.WriteAsync(client, reply, range);
    }

    private static void WriteFields(ClientRequest client, in Reply reply, double now)
    {
        var head = reply.Response.Head;
        var headers = client.Context.Response.Headers;
        foreach (var field in head.Fields.All)
        {
            if (!field.Is("Content-Length"))
                headers[field.Name] = field.Lines;
        }

        var upstream = head.UpstreamCacheStatus;
        headers[CacheStatus.Name] = upstream is null ? reply.CacheStatus : $"{upstream}, {reply.CacheStatus}";
        if (reply.IsReused)
        {
            var age = (long)Math.Min(head.Freshness.AgeAt(now), MaxAge);
            headers.Age = age < Ages.Length ? Ages[age] : $"{age}";
        }

        client.Request.Route.ResponseHeaders.ApplyTo(headers);
    }
}
