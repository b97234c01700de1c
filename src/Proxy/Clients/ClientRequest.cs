using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierCache.Proxy.Clients;

/// <summary>A connection keeps one edge: its listener's, or the next in turn.</summary>
internal sealed class ClientConnection(int? pinned)
{
    private static int Connections;

    private readonly uint _turn = (uint)Interlocked.Increment(ref Connections);

    public int EdgeAmong(int[] edges) => pinned ?? edges[_turn % edges.Length];
}

/// <summary>One client's request, as it goes through the edge.</summary>
internal sealed class ClientRequest : IFields
{
    private readonly IHeaderDictionary _headers;

    public ClientRequest(HttpContext context, int[] edges)
    {
        var request = context.Features.GetRequiredFeature<IHttpRequestFeature>();
        Context = context;
        _headers = request.Headers;
        Edge = context.Features.GetRequiredFeature<ClientConnection>().EdgeAmong(edges);
        CacheRequest = new CacheRequest(
            Resources.Of(_headers.Host.ToString(), OriginForm(request.RawTarget)),
            request.Scheme == "https",
            this
        );
    }

    public HttpContext Context { get; }

    public int Edge { get; }

    /// <summary>Valid only while the request lasts; <see cref="UpstreamFields"/> makes one that outlives it.</summary>
    public CacheRequest CacheRequest { get; }

    public string? this[string name] =>
        _headers.TryGetValue(name, out var values)
            ? values.Count == 1
                ? values[0]
                : string.Join(", ", values.ToArray())
            : null;

    /// <summary>Path and query. A target may be a whole URL, whose host the server has checked against <c>Host</c>.</summary>
    public static string OriginForm(string target)
    {
        if (target.StartsWith('/'))
            return target;
        var path = target.IndexOf("://", StringComparison.Ordinal) is > 0 and var scheme
            ? target.IndexOfAny(['/', '?'], scheme + 3)
            : -1;
        return path < 0 ? "/"
            : target[path] == '?' ? "/" + target[path..]
            : target[path..];
    }
}
