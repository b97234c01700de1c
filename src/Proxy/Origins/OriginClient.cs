using System.Buffers;
using System.Collections.Frozen;
using System.Net;
using System.Net.Http.Headers;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Routing;
using Microsoft.Extensions.Primitives;

namespace HierCache.Proxy.Origins;

/// <summary>Fetches GETs and HEADs from origins, for the caches.</summary>
internal sealed class OriginClient(ProxyServices proxy) : IDisposable
{
    private const int MaxServersPerRange = 8;

    // When the caches want the whole response, they answer these themselves.
    private static readonly FrozenSet<string> RangeAndConditions = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Range",
        "If-Range",
        "If-None-Match",
        "If-Modified-Since"
    );

    private static readonly SearchValues<char> ControlCharacters = SearchValues.Create([
        .. Enumerable
            .Range(0, 128)
            .Select(code => (char)code)
            .Where(letter => char.IsControl(letter) && letter != '\t'),
    ]);

    private readonly HttpMessageInvoker _invoker = new(new OriginGate(proxy));

    /// <param name="request">Its fields must be a <see cref="Fields"/>.</param>
    /// <param name="asAsked">Whether to send the client's own range and conditions.</param>
    /// <param name="stale">A copy whose validators to send.</param>
    /// <returns>The response, and whether it answers the client's range and conditions as it stands.</returns>
    /// <exception cref="OriginException">The origin gave no answer.</exception>
    public async ValueTask<(Response Response, bool IsVerbatim)> FetchAsync(
        CacheRequest request,
        bool asAsked,
        ResponseHead? stale
    )
    {
        proxy.TopMisses.Count(request.Key);
        var response = await ExchangeAsync(request, proxy.Pools.Require(request).Choose(), asAsked, stale);

        // Players ask for "bytes=0-", and get the whole as a 206.
        var head = response.Head;
        var range = head.Status == 206 ? ByteRange.OfContentRange(head.Fields["Content-Range"]) : null;
        var isWhole = range?.Covers(response.Stream.Length) == true;
        if (isWhole)
            response = response.Move(PartialContent.AsWhole(head));
        return (request.Route.Compresses ? Compression.Apply(response, request) : response, asAsked && !isWhole);
    }

    /// <summary>Asks for a range in place of the client's own, with no condition.</summary>
    /// <param name="request">Its fields must be a <see cref="Fields"/>.</param>
    /// <param name="range">The bytes to ask for.</param>
    /// <param name="isWanted">If an answer is not, other servers are asked: each may have its own ETag.</param>
    /// <exception cref="OriginException">The origin gave no answer.</exception>
    public async ValueTask<Response> FetchRangeAsync(
        CacheRequest request,
        ByteRange range,
        Predicate<ResponseHead> isWanted
    )
    {
        var fields = ((Fields)request.Fields).Without([.. RangeAndConditions]);
        var ranged = request with { Fields = fields.With(new Field("Range", range.ToRange())) };
        var pool = proxy.Pools.Require(request);
        var first = pool.Choose();
        var response = await ExchangeAsync(ranged, first, asAsked: true, stale: null);

        var others = pool.Servers.Where(server => server != first && server.Health.Failure is null);
        foreach (var server in others.Take(MaxServersPerRange - 1))
        {
            if (isWanted(response.Head))
                break;
            response.Dispose();
            response = await ExchangeAsync(ranged, server, asAsked: true, stale: null);
        }

        return response;
    }

    /// <summary>Lets a body that comes from another silo go on from the origin if that silo is lost.</summary>
    public Response MakeResumable(Response response, CacheRequest request)
    {
        // The reader of a slice asks for it again itself.
        if (response.Body is not null || request.IsHead || request.Slice is not null)
            return response;

        var head = response.Head;
        return new Response(head, new ResumingStream(response.TakeStream(), () => FetchAgainAsync(request, head)));
    }

    /// <summary>Logs and counts a failure. Returns it, to be thrown.</summary>
    public OriginException Report(OriginException error, CacheRequest request, Origin origin)
    {
        proxy.Metrics.CountOriginFailure(error.Failure);
        var detail = error.InnerException is { } cause and not OperationCanceledException
            ? $"{error.Message} ({cause.GetBaseException().Message})"
            : error.Message;
        proxy.Log.OriginFailed(origin.Prefix, error.Failure, request.Key.WithoutQuery(), detail);
        return error;
    }

    public void Dispose() => _invoker.Dispose();

    private static long? LengthOf(ResponseHead head, CacheRequest request, HttpResponseMessage message)
    {
        if (request.IsHead || head.Status is 204 or 205 or 304)
            return 0;
        return message.Headers.NonValidated.Contains("Transfer-Encoding") ? null : head.ContentLength;
    }

    private static void AddField(HttpRequestMessage message, Field field)
    {
        var isAdded =
            field.Lines.Count == 1
                ? message.Headers.TryAddWithoutValidation(field.Name, field.Lines[0])
                : message.Headers.TryAddWithoutValidation(field.Name, field.Lines.ToArray());
        if (isAdded)
            return;

        // The HTTP client takes fields such as Content-Type only as those of a body.
        message.Content ??= new ByteArrayContent([]);
        message.Content.Headers.TryAddWithoutValidation(field.Name, field.Lines.ToArray());
    }

    private static StringValues LinesOf(HeaderStringValues values) =>
        values.Count == 1 ? StringPool.Share(values.ToString()) : new StringValues([.. values]);

    // RFC 9110 section 5.5. Leaving the field out instead could lose a "private" or a cookie that stops a response
    // being shared.
    private static Field WithoutControlCharacters(Field field)
    {
        static string Clean(string? line) =>
            string.Concat(line!.Select(letter => ControlCharacters.Contains(letter) ? ' ' : letter));
        return field with { Lines = Array.ConvertAll(field.Lines.ToArray(), Clean) };
    }

    private async ValueTask<Response> ExchangeAsync(
        CacheRequest request,
        Origin server,
        bool asAsked,
        ResponseHead? stale
    )
    {
        var requested = proxy.Now;
        var purgeMark = proxy.Purges.Latest;
        var (message, origin) = await SendAsync(request, server, asAsked, stale);

        var exchange = new Exchange(
            requested,
            proxy.Now,
            request.HasAuthorization,
            request.HasCookie,
            purgeMark,
            Random.Shared.NextInt64()
        )
        {
            RouteLifetime = request.Route.LifetimeFor((int)message.StatusCode),
        };
        var fields = FieldsOf(message, request, origin, exchange.Answered);
        var head = ResponseHead.For(request, (int)message.StatusCode, fields, exchange);
        if (OriginException.IsServerError(head.Status))
            proxy.Log.OriginFailed(
                origin.Prefix,
                OriginFailure.ServerError,
                request.Key.WithoutQuery(),
                $"status {head.Status}"
            );

        var length = LengthOf(head, request, message);
        return new Response(head, new OriginBodyStream(message, length, request, origin, proxy));
    }

    private async ValueTask<(HttpResponseMessage Message, Origin From)> SendAsync(
        CacheRequest request,
        Origin origin,
        bool asAsked,
        ResponseHead? stale
    )
    {
        var pool = proxy.Pools.Require(request);
        for (var attempt = 1; ; attempt++)
        {
            var message = CreateMessage(request, origin, asAsked, stale);
            try
            {
                return (await _invoker.SendAsync(message, CancellationToken.None), origin);
            }
            catch (OriginException error)
            {
                Report(error, request, origin);

                // An idle connection may close just as it is reused. The client retries only requests with no content.
                var mayTrySame = error.Failure == OriginFailure.Closed && message.Content is not null;
                var mayRetry = attempt == 1 && error.Failure != OriginFailure.Overloaded;
                var next = mayRetry ? pool.ChooseAfter(origin) ?? (mayTrySame ? origin : null) : null;
                if (next is null)
                {
                    proxy.History.Failed(request, error.Failure);
                    throw;
                }

                origin = next;
            }
        }
    }

    private HttpRequestMessage CreateMessage(CacheRequest request, Origin origin, bool asAsked, ResponseHead? stale)
    {
        var message = new HttpRequestMessage
        {
            Method = request.IsHead ? HttpMethod.Head : HttpMethod.Get,
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionOrLower,
        };
        foreach (var field in ((Fields)request.Fields).All)
        {
            if (asAsked || !RangeAndConditions.Contains(field.Name))
                AddField(message, field);
        }

        if (stale?.Fields["ETag"] is { } tag)
            AddField(message, new Field("If-None-Match", tag));
        if (stale?.Fields["Last-Modified"] is { } modified)
            AddField(message, new Field("If-Modified-Since", modified));
        origin.Address(message, request, proxy.Settings.PreserveHost);
        return message;
    }

    /// <summary>The end-to-end fields, with a <c>Date</c> if the origin gave none (RFC 9110 section 6.6.1).</summary>
    private static Fields FieldsOf(HttpResponseMessage message, CacheRequest request, Origin origin, double now)
    {
        var headers = message.Headers.NonValidated;
        var contentHeaders = message.Content.Headers.NonValidated;
        var connection = headers.TryGetValues("Connection", out var listed) ? listed.ToString() : null;
        var fields = new List<Field>(headers.Count + contentHeaders.Count + 1);
        foreach (var (name, values) in headers)
            Add(name, values);
        foreach (var (name, values) in contentHeaders)
            Add(name, values);
        if (!headers.Contains("Date"))
            fields.Add(new Field("Date", HttpDate.Format(now)));
        return new Fields([.. fields]);

        void Add(string name, HeaderStringValues values)
        {
            if (HopByHop.Includes(name, connection) || request.Route.RemovesFromResponse(name))
                return;

            var field = new Field(StringPool.Share(name), LinesOf(values));
            if (field.Value.AsSpan().ContainsAny(ControlCharacters))
                field = WithoutControlCharacters(field);
            fields.Add(Origin.HoldsUrl(name) ? new Field(name, origin.ToPublic(field.Value, request)) : field);
        }
    }

    private async Task<BodyStream> FetchAgainAsync(CacheRequest request, ResponseHead first)
    {
        try
        {
            using var again = (await FetchAsync(request, asAsked: false, stale: null)).Response;
            var isSame =
                again.Head.Status == first.Status
                && again.Head.Sharing.Refusal is null
                && again.Head.Fields["ETag"] == first.Fields["ETag"]
                && again.Head.ContentLength == first.ContentLength;
            return isSame ? again.TakeStream() : throw ResumingStream.Changed();
        }
        catch (ProxyException error)
        {
            throw new IOException($"a silo was lost in the middle of a body, and {error.Message}", error);
        }
    }
}
