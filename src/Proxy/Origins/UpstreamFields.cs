using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>What changes in a request's fields on its way to the origin.</summary>
internal sealed class UpstreamFields(string treeId)
{
    /// <summary>An origin may build its answer from these, and they are not in the key, so no client may set them.</summary>
    public static readonly string[] Untrusted =
    [
        "Forwarded",
        "X-Forwarded-Host",
        "X-Forwarded-Proto",
        "X-Forwarded-Port",
        "X-Forwarded-Prefix",
        "X-Original-URL",
        "X-Rewrite-URL",
    ];

    // The caches want the whole response, and answer these themselves.
    private static readonly string[] ForTheCache =
    [
        "Range",
        "If-Range",
        "If-None-Match",
        "If-Modified-Since",
        "Host",
        "Content-Length",
        "Expect",
        .. Untrusted,
    ];

    private readonly string _mark = $"hiercache-{treeId}";

    /// <summary>RFC 8586.</summary>
    public bool HasPassedHere(ClientRequest request) =>
        request["CDN-Loop"]?.Contains(_mark, StringComparison.Ordinal) == true;

    public Field[] Added(ClientRequest request)
    {
        Field Appended(string name, string value) =>
            new(name, request[name] is { } before ? $"{before}, {value}" : value);
        return
        [
            Appended("CDN-Loop", _mark),
            Appended("Via", $"{request.Context.Request.Protocol.Replace("HTTP/", "")} hiercache"),
            Appended("X-Forwarded-For", $"{request.Context.Connection.RemoteIpAddress}"),
            new("X-Forwarded-Host", request.CacheRequest.Resource.Host),
            new("X-Forwarded-Proto", request.Context.Request.Scheme),
        ];
    }

    /// <summary>The request just as the origin will see it, so that a variant is stored under the values that made it.</summary>
    public CacheRequest ForTree(ClientRequest request) =>
        new(
            request.CacheRequest.Resource,
            request.CacheRequest.IsSecure,
            Fields
                .EndToEnd([
                    .. request.Context.Request.Headers.Select(header => new Field(header.Key, header.Value.ToArray()!)),
                ])
                .Without(ForTheCache)
                .With(Added(request))
        );
}
