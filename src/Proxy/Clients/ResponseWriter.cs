using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>Sends a response from the tree to one client: whole, as a range, or as a 304.</summary>
internal sealed class ResponseWriter(AccessLog? log)
{
    // Storing takes a moment, unless a silo has just died.
    private static readonly TimeSpan LongestLanding = TimeSpan.FromSeconds(1);
    private static readonly string[] Ages = [.. Enumerable.Range(0, 4096).Select(age => $"{age}")];

    /// <param name="request">The client's.</param>
    /// <param name="response">Its body may still be arriving.</param>
    /// <param name="status">For <c>Cache-Status</c>.</param>
    /// <param name="now">For <c>Age</c>; null if the origin made it for this very request.</param>
    /// <param name="landed">The last bytes wait for this, so that the client's next request finds the copies in place.</param>
    public async Task WriteAsync(ClientRequest request, Response response, string status, double? now, Task? landed)
    {
        var context = request.Context;
        var body = response.Body;
        var (offset, end) = WriteHead(request, response, status, now);
        var start = offset;
        try
        {
            // A stored body needs no waiting and no token, which costs a hit more than its copy does.
            var cancel = body.Chunks is null ? context.RequestAborted : default;
            var last = ReadOnlyMemory<byte>.Empty;
            while (offset < end)
            {
                var reading = body.ReadAsync(offset, cancel);
                if (!reading.IsCompleted)
                    await context.Response.BodyWriter.FlushAsync(cancel);
                var part = await reading;
                part = part[..(int)Math.Min(part.Length, end - offset)];
                if ((offset += part.Length) == end || part.IsEmpty)
                {
                    last = part;
                    break;
                }

                if ((await context.Response.BodyWriter.WriteAsync(part, cancel)).IsCompleted)
                    break;
            }

            if (landed is not null && (body.Chunks is not null || body.Length == body.Expected))
                await landed
                    .WaitAsync(LongestLanding, CancellationToken.None)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            log?.Add(
                request,
                offset - start,
                charged: response.Head.Rules.IsStorable && body.IsShared && body.Expected is { } length
                    ? response.Head.Overhead + length
                    : 0
            );
            if (!last.IsEmpty)
                await context.Response.BodyWriter.WriteAsync(last, cancel);
        }
        catch (Exception error) when (error is OriginException or OperationCanceledException)
        {
            // A client must see a body that breaks off as broken, and never as a shorter whole.
            log?.Add(request, offset - start, charged: 0);
            context.Abort();
        }
    }

    /// <summary>Returns the part of the body to send.</summary>
    private static (long Start, long End) WriteHead(ClientRequest request, Response from, string status, double? now)
    {
        var head = from.Head;
        var size = from.Body.Expected;
        var response = request.Context.Response;
        var headers = response.Headers;
        foreach (var field in head.Sendable)
            headers[field.Name] = field.Values;
        headers["Cache-Status"] = head.UpstreamStatus is { } upstream ? $"{upstream}, {status}" : status;
        if (now is { } time && (long)Math.Min(head.Rules.AgeAt(time), 1L << 31) is var age)
            headers.Age = age < Ages.Length ? Ages[age] : $"{age}";

        var asked = request.Context.Request;
        if (
            (asked.Headers.IfNoneMatch.Count > 0 || asked.Headers.IfModifiedSince.Count > 0)
            && Conditions.IsNotModified(request, head)
        )
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            headers.ContentType = default;
            headers.ContentEncoding = default;
            headers.ContentLanguage = default;
            return default;
        }

        response.StatusCode = head.Status;
        if (head.Status is 204 or 304)
            return default;
        if (
            asked.Headers.Range.Count > 0
            && asked.Method == "GET"
            && size is { } whole
            && Conditions.RangeOf(request, head, whole) is var (start, length)
        )
        {
            if (length == 0)
                headers.Clear();
            response.StatusCode =
                length == 0 ? StatusCodes.Status416RangeNotSatisfiable : StatusCodes.Status206PartialContent;
            response.ContentLength = length;
            headers.ContentRange = length == 0 ? $"bytes */{whole}" : $"bytes {start}-{start + length - 1}/{whole}";
            return (start, start + length);
        }

        response.ContentLength = size;
        return (0, asked.Method == "HEAD" ? 0 : size ?? long.MaxValue);
    }
}
