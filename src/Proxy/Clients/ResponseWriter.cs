using System.Text;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Routing;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>Sends a response to one client: whole, as ranges, or as a 304.</summary>
internal sealed class ResponseWriter(ProxyServices proxy)
{
    private const long MaxAge = 1L << 31;

    // So that most hits format nothing.
    private static readonly string[] Ages = [.. Enumerable.Range(0, 4096).Select(age => $"{age}")];
    private readonly string[] _hitStatuses = Array.ConvertAll(proxy.Tree.Caches, cache =>
        CacheStatus.Member(cache.Name, CacheStatus.Hit)
    );

    private readonly BodyWriter _bodies = new(proxy);

    public Reply HitAtEdge(ClientRequest client, Response hit) => new(hit, CacheResult.Hit, _hitStatuses[client.Edge]);

    public ValueTask WriteHitAsync(ClientRequest client, Response hit) =>
        WriteAsync(client, HitAtEdge(client, hit), client.Request.Time);

    public ValueTask WriteAsync(ClientRequest client, Reply reply) => WriteAsync(client, reply, proxy.Now);

    /// <summary>Sends a response whose body is elsewhere. It leaves the client's result as it is.</summary>
    /// <param name="client">Who asks.</param>
    /// <param name="reply">The head, and how it was found.</param>
    /// <param name="length">The whole body's.</param>
    /// <param name="body">Null if the client is to be sent none of it.</param>
    public ValueTask WriteAsync(ClientRequest client, Reply reply, long length, IRangeReader? body)
    {
        WriteFields(client, reply, proxy.Now);
        var ranges = Conditions.RangesOf(client, reply.Response.Head, length);
        if (ranges?.Length > 1)
            return _bodies.WriteAsync(client, body!, Multipart.Begin(client.Context.Response, ranges));

        var range = WriteStatus(client, reply, length, ranges?[0]);
        return body is null ? default : _bodies.WriteAsync(client, body, [new BodyPart([], range)]);
    }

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
    private static ByteRange WriteStatus(ClientRequest client, in Reply reply, long? length, ByteRange? part)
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

        if (client.Request.IsHead)
        {
            http.ContentLength = head.Variant.IsHeadOnly && head.Status != 205 ? head.ContentLength : length;
            return default;
        }

        if (part is { } range)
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
        var length = response.Stream.Length;
        client.NoteResponse(reply, length);
        var ranges = RangesOf(client, reply, length);
        if (ranges?.Length > 1)
            await WriteMultipartAsync(client, reply, ranges);
        else
            await _bodies.WriteAsync(client, reply, WriteStatus(client, reply, length, ranges?[0]));
    }

    private async ValueTask WriteMultipartAsync(ClientRequest client, Reply reply, ByteRange[] ranges)
    {
        using var body = new ResponseReader(reply);
        await _bodies.WriteAsync(client, body, Multipart.Begin(client.Context.Response, ranges));
    }

    private static ByteRange[]? RangesOf(ClientRequest client, in Reply reply, long? length)
    {
        if (reply.IsVerbatim || length is not { } total)
            return null;

        // A body that is not in memory can be read only forward.
        var ranges = Conditions.RangesOf(client, reply.Response.Head, total);
        return ranges is null || reply.Response.Body is not null || RangeSet.IsAscending(ranges) ? ranges : null;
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
