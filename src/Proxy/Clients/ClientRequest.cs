using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierCache.Proxy.Clients;

/// <summary>
/// One client's request while it is being answered, and what the metrics and the access log say of it.
/// </summary>
internal sealed class ClientRequest
{
    private readonly ProxyServices _proxy;
    private readonly bool _isHttp1;
    private bool _isRecorded;

    public ClientRequest(HttpContext context, ProxyServices proxy)
    {
        var http = context.Features.GetRequiredFeature<IHttpRequestFeature>();
        var key = CacheKey.Of(http.Headers.Host.ToString(), RequestTarget.OriginForm(http.RawTarget));
        _proxy = proxy;
        Context = context;
        Headers = http.Headers;
        Method = http.Method;
        _isHttp1 = HttpProtocol.IsHttp11(http.Protocol);
        Edge = proxy.Tree.EdgeCount == 1 ? 0 : ClientConnection.Of(context).EdgeAmong(proxy.Cluster.Edges);
        Fields = new ForwardedFields(context, Headers, key.Host, proxy.Settings.LoopId);

        // The lease comes first, so that the mark covers every purge that it vouches for.
        var now = proxy.Now;
        var isUpToDate = proxy.Purges.Lease.IsValidAt(now);
        var request = new CacheRequest(key, Fields)
        {
            IsSecure = http.Scheme == "https",
            IsHead = Method == "HEAD",
            Time = now,
            PurgeMark = proxy.Purges.Latest,
        };
        Request = isUpToDate ? request : request.AsNoCache();
    }

    public HttpContext Context { get; }

    /// <summary>As the client sent them.</summary>
    public IHeaderDictionary Headers { get; }

    public string Method { get; }

    public int Edge { get; }

    public ForwardedFields Fields { get; }

    /// <summary>Valid only while the client's request lasts; see <see cref="Detach"/>.</summary>
    public CacheRequest Request { get; }

    public CacheResult Result { get; set; } = CacheResult.Error;

    public long BytesSent { get; set; }

    /// <summary>What a cache is charged for the response, or 0 for one that no cache may keep.</summary>
    public long StoredSize { get; set; }

    // Only HTTP/1.1 must announce a body in its fields, which are cheaper to read than the server's feature.
    private bool HasBody =>
        _isHttp1
            ? Headers.ContentLength > 0 || Headers.TransferEncoding.Count > 0
            : Context.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody == true;

    /// <summary>The request for work that may outlive the client, or go to another silo.</summary>
    public CacheRequest Detach() => Request with { Fields = Fields.Snapshot() };

    /// <summary>Why the caches must not be asked, if they must not.</summary>
    public NotStoredReason? WhyBypass()
    {
        if (Method is not ("GET" or "HEAD"))
            return NotStoredReason.Method;

        // An offer of HTTP/2 without TLS is for this hop, and may be ignored (RFC 9110 section 7.8).
        if (Headers.Upgrade.Count > 0 && !"h2c".Equals(Headers.Upgrade, StringComparison.OrdinalIgnoreCase))
            return NotStoredReason.Upgrade;
        if (Headers.IfMatch.Count > 0 || Headers.IfUnmodifiedSince.Count > 0)
            return NotStoredReason.Precondition;
        if (HasBody)
            return NotStoredReason.RequestBody;
        return Request.Directives.Has(Directive.NoStore) ? NotStoredReason.RequestNoStore : null;
    }

    /// <summary>
    /// Counts and logs the request, once. It is called before the last bytes are sent, so that a client's requests are
    /// logged in their order.
    /// </summary>
    public void Record()
    {
        if (_isRecorded)
            return;
        _isRecorded = true;
        _proxy.Metrics.CountResponse(Context.Response.StatusCode, Result, BytesSent);
        _proxy.Host.AccessLog?.Add(this);
    }
}
