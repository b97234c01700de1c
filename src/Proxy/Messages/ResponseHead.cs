using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Routing;

namespace HierCache.Proxy.Messages;

/// <summary>An origin's status and fields, and which requests they answer. Immutable.</summary>
internal sealed record ResponseHead
{
    // What a stored response costs beside its text: its objects, its rows in a cache's tables, and their garbage.
    private const int BytesPerResponse = 1024;
    private const int BytesPerField = 96;
    private const int BytesPerTag = 256;

    // A 304 cannot change what describes the stored bytes (RFC 9111 section 3.2).
    private static readonly string[] BoundToContent =
    [
        "Content-Length",
        "Content-Encoding",
        "Content-Range",
        "Content-MD5",
        "Content-Digest",
        "ETag",
    ];

    public ResponseHead(CacheKey key, Variant variant, int status, Fields fields, Exchange exchange)
    {
        Key = key;
        Variant = variant;
        Status = status;
        Fields = fields;
        Exchange = exchange;
        FetchSeconds = exchange.Answered - exchange.Requested;
        UpstreamCacheStatus = fields["Cache-Status"];
        Tags = CacheTags.Of(fields);
        Overhead = OverheadOf(key, variant, fields) + Tags.Sum(tag => BytesPerTag + (sizeof(char) * tag.Length));

        var directives = exchange.RouteLifetime.IgnoresOrigin ? CacheControl.None : CacheControl.OfResponse(fields);
        Freshness = new FreshnessRules(status, fields, directives, exchange);
        Sharing = Storability.Of(this, directives);
    }

    public CacheKey Key { get; }

    public Variant Variant { get; }

    public int Status { get; }

    public Fields Fields { get; }

    public Exchange Exchange { get; private init; }

    public string[] Tags { get; }

    public FreshnessRules Freshness { get; private init; }

    public Storability Sharing { get; }

    /// <summary>How long the origin took: until the head, or once the body is complete, until its end.</summary>
    public double FetchSeconds { get; init; }

    /// <summary>The <c>Cache-Status</c> of caches beyond ours.</summary>
    public string? UpstreamCacheStatus { get; }

    /// <summary>The bytes of a cache's capacity that it takes beside its body.</summary>
    public int Overhead { get; }

    public PurgeSubject Subject => new(Key.Host, Key.Target, Variant.UrlRule, Tags);

    public bool HasValidator => (Fields["ETag"] ?? Fields["Last-Modified"]) is not null;

    public long? ContentLength =>
        long.TryParse(Fields["Content-Length"], out var length) && length >= 0 ? length : null;

    public static ResponseHead For(CacheRequest request, int status, Fields fields, Exchange exchange) =>
        new(
            request.Key with
            {
                Host = StringPool.Share(request.Key.Host),
            },
            Variant.Of(request, fields["Vary"]),
            status,
            fields,
            exchange
        );

    /// <summary>Whether it is meant for this request, fresh or not. Every path that serves a copy asks this.</summary>
    public bool Answers(CacheRequest request) =>
        Key == request.Key
        && Sharing.Allows(request)
        && Variant.Matches(request)
        && (request.OverrulesOrigin || !Exchange.RouteLifetime.IgnoresOrigin);

    /// <summary>This response as a 304 renews it (RFC 9111 section 4.3.4).</summary>
    public ResponseHead RenewedBy(ResponseHead notModified, CacheRequest request)
    {
        var fields = Fields.Without("Age").With(notModified.Fields.Without(BoundToContent).All);
        var variant = Variant.Of(request, fields["Vary"]) with { IsHeadOnly = Variant.IsHeadOnly };

        // The body is as old as it was, so a purge that it predates must still apply.
        var exchange = notModified.Exchange with
        {
            PurgeMark = Exchange.PurgeMark,
            BodyId = Exchange.BodyId,
            RouteLifetime = request.Route.LifetimeFor(Status),
        };
        return new ResponseHead(Key, variant, Status, fields, exchange) { FetchSeconds = FetchSeconds };
    }

    /// <summary>The same response, known not to predate this purge.</summary>
    public ResponseHead MarkedAt(long purge) =>
        purge <= Exchange.PurgeMark ? this : this with { Exchange = Exchange with { PurgeMark = purge } };

    public ResponseHead Invalidated() =>
        new(Key, Variant, Status, Fields, Exchange with { IsInvalidated = true }) { FetchSeconds = FetchSeconds };

    /// <summary>It reads no field again, because one soft purge may take very many copies.</summary>
    public ResponseHead Expired(double now) =>
        Exchange.ExpiredAt is not null
            ? this
            : this with
            {
                Exchange = Exchange with { ExpiredAt = now },
                Freshness = Freshness.ExpiredAt(now),
            };

    /// <summary>The head that the whole response would have, going by a 206 or a 304.</summary>
    public ResponseHead AsWhole() => new(Key, Variant, 200, Fields.Without("Content-Range"), Exchange);

    private static int OverheadOf(CacheKey key, Variant variant, Fields fields)
    {
        var characters = key.Host.Length + key.Target.Length + (variant.Partition?.Length ?? 0);
        foreach (var value in variant.Values)
            characters += value?.Length ?? 0;
        foreach (var field in fields.All)
            characters += field.Name.Length + field.Value.Length;
        return BytesPerResponse + (BytesPerField * fields.All.Length) + (sizeof(char) * characters);
    }
}
