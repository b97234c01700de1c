using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Messages;

/// <summary>The circumstances of one fetch from the origin. They travel with every copy, so its age never starts again.</summary>
/// <param name="Requested">Unix seconds.</param>
/// <param name="Answered">Unix seconds.</param>
/// <param name="WasAuthorized">The request had credentials.</param>
/// <param name="LastPurge">The latest purge that the fetcher had heard of when it began.</param>
internal readonly record struct Exchange(double Requested, double Answered, bool WasAuthorized, long LastPurge);

/// <summary>An origin's status and fields, and which requests they answer. Immutable.</summary>
internal sealed class ResponseHead
{
    // The objects that hold a stored response, and a cache's tables.
    private const int Bookkeeping = 1024;
    private const int BytesPerField = 96;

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

    private readonly string[] _varyNames;

    public ResponseHead(
        Resource resource,
        bool isSecure,
        int status,
        Fields fields,
        Exchange exchange,
        string?[] selectors
    )
    {
        Resource = resource;
        IsSecure = isSecure;
        Status = status;
        Fields = fields;
        Exchange = exchange;
        Selectors = selectors;
        _varyNames = VaryNames(fields);
        Rules = new ReuseRules(status, fields, exchange, varies: _varyNames);
        UpstreamStatus = fields["Cache-Status"];
        Sendable = fields.Without("Content-Length", "Cache-Status").All;
    }

    public Resource Resource { get; }

    public bool IsSecure { get; }

    public int Status { get; }

    public Fields Fields { get; }

    public Exchange Exchange { get; }

    /// <summary>The request's values of the fields in <c>Vary</c>.</summary>
    public string?[] Selectors { get; }

    public ReuseRules Rules { get; }

    /// <summary>The <c>Cache-Status</c> of caches beyond ours.</summary>
    public string? UpstreamStatus { get; }

    /// <summary>The fields that go to a client as they are.</summary>
    public Field[] Sendable { get; }

    public bool HasValidator => (Fields["ETag"] ?? Fields["Last-Modified"]) is not null;

    /// <summary>What it takes of a cache's capacity, beside the body. Text takes two bytes a character.</summary>
    public long Overhead =>
        Bookkeeping
        + (2 * (Resource.Host.Length + Resource.Target.Length + Selectors.Sum(value => value?.Length ?? 0)))
        + Fields.All.Sum(one => BytesPerField + (2 * (one.Name.Length + one.Values.Sum(value => value.Length))));

    public static ResponseHead For(CacheRequest ask, int status, Fields fields, Exchange exchange) =>
        new(ask.Resource, ask.IsSecure, status, fields, exchange, Array.ConvertAll(VaryNames(fields), ask.Selector));

    /// <summary>Whether it is the variant for this request. A request with credentials gets only what was marked as shared.</summary>
    public bool Selects(CacheRequest ask)
    {
        if (Resource != ask.Resource || IsSecure != ask.IsSecure || (ask.IsAuthorized && !Rules.IsMarkedShared))
            return false;
        for (var index = 0; index < _varyNames.Length; index++)
        {
            if (Selectors[index] != ask.Selector(_varyNames[index]))
                return false;
        }

        return true;
    }

    /// <summary>What tells this request's variant from others, by this response's <c>Vary</c>.</summary>
    public string VariantOf(CacheRequest ask) => string.Join('\n', _varyNames.Select(ask.Selector));

    /// <summary>This response as a 304 renews it. Its body may be from before a purge, so the earlier purge mark stays.</summary>
    public ResponseHead RenewedBy(Fields notModified, Exchange exchange, CacheRequest ask) =>
        For(
            ask,
            Status,
            Fields.Without("Age").With(notModified.Without(BoundToContent).All),
            exchange with
            {
                LastPurge = Math.Min(exchange.LastPurge, Exchange.LastPurge),
            }
        );

    private static string[] VaryNames(Fields fields) => Fields.ListOf(fields["Vary"]?.ToLowerInvariant());
}
