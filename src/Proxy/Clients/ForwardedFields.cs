using System.Collections.Frozen;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;

namespace HierCache.Proxy.Clients;

/// <summary>
/// A client's fields as the origin is to see them. It is a view, which costs a hit nothing, and is valid only while the
/// request lasts.
/// </summary>
internal sealed class ForwardedFields(ClientRequest client, Route route, string loopId) : IFields
{
    private const string Cookie = "Cookie";
    private const string CdnLoop = "CDN-Loop";
    private const string Via = "Via";
    private const string ForwardedFor = "X-Forwarded-For";
    private const string ForwardedHost = "X-Forwarded-Host";
    private const string ForwardedProto = "X-Forwarded-Proto";
    private const string Encodings = "Accept-Encoding";

    private static readonly string[] Added = [CdnLoop, Via, ForwardedFor, ForwardedHost, ForwardedProto];

    // An origin may build its answer from these, and they are not in the key, so no client may set them.
    private static readonly string[] Untrusted =
    [
        "Forwarded",
        "X-Forwarded-Port",
        "X-Forwarded-Prefix",
        "X-Forwarded-Scheme",
        "X-Original-URL",
        "X-Rewrite-URL",
    ];

    // The server has dealt with these.
    private static readonly string[] Consumed = ["Host", "Expect", "Content-Length"];

    private static readonly FrozenSet<string> Special = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        [.. Added, .. Untrusted, .. Consumed, Encodings]
    );

    /// <summary>Whether this tree has forwarded the request before (RFC 8586).</summary>
    public bool HasPassedHere => Field.Join(Headers[CdnLoop])?.Contains(LoopMark, StringComparison.Ordinal) == true;

    private IHeaderDictionary Headers => client.Headers;

    private string LoopMark => $"hiercache-{loopId}";

    // A write keeps its cookies: nobody shares its answer, and it may be a login.
    private bool FiltersCookies => route.Ignores(Ignorable.Cookie) && client.IsRead;

    /// <summary>The fields that the client may lack, or that do not have the client's value.</summary>
    private IEnumerable<string> Written =>
        route == Route.None
            ? Added
            : Added.Union(
                route.RequestHeaders.Set.Keys.Concat(FiltersCookies ? [Cookie] : []),
                StringComparer.OrdinalIgnoreCase
            );

    public string? this[string name] => Field.Join(LinesOf(name));

    /// <summary>A copy that outlives the request.</summary>
    public Fields Snapshot()
    {
        var written = Written;
        var fields = new List<Field>(Headers.Count + Added.Length);
        foreach (var (name, _) in Headers)
        {
            if (!written.Contains(name, StringComparer.OrdinalIgnoreCase))
                AddIfPresent(name);
        }

        foreach (var name in written)
            AddIfPresent(name);
        return new Fields([.. fields]);

        void AddIfPresent(string name)
        {
            if (LinesOf(name) is { Count: > 0 } lines)
                fields.Add(new Field(name, lines));
        }
    }

    /// <summary>Makes the same changes to a request that passes through, but for <c>Accept-Encoding</c>.</summary>
    public void Rewrite(HttpRequestMessage outgoing)
    {
        // YARP sets TE itself, where the client wants trailers.
        var dropped = Headers.Keys.Where(name =>
            LinesOf(name).Count == 0 && !name.Equals("TE", StringComparison.OrdinalIgnoreCase)
        );
        foreach (var name in dropped.Concat(Written))
        {
            if (outgoing.Headers.NonValidated.Contains(name))
                outgoing.Headers.Remove(name);
            else if (!Special.Contains(name) && outgoing.Content?.Headers.NonValidated.Contains(name) == true)
                outgoing.Content.Headers.Remove(name);
        }

        foreach (var name in Written)
        {
            if (this[name] is { } value && !outgoing.Headers.TryAddWithoutValidation(name, value))
                outgoing.Content?.Headers.TryAddWithoutValidation(name, value);
        }
    }

    private static string Appended(string? before, string value) => before is null ? value : $"{before}, {value}";

    private StringValues LinesOf(string name)
    {
        if (route != Route.None && EditedByRoute(name) is { } edited)
            return edited;
        if (!Special.TryGetValue(name, out var special))
            return EndToEnd(name);

        var context = client.Context;
        return special switch
        {
            Encodings => AcceptEncoding.Normalize(Field.Join(EndToEnd(name))),
            CdnLoop => Appended(Field.Join(EndToEnd(name)), LoopMark),
            Via => Appended(Field.Join(EndToEnd(name)), $"{context.Request.Protocol.AsSpan("HTTP/".Length)} hiercache"),
            ForwardedFor => Appended(client.Address.EarlierHops, ClientConnection.Of(context).Address),
            ForwardedHost => client.Address.Host,
            ForwardedProto => client.Address.IsSecure ? "https" : "http",
            _ => StringValues.Empty,
        };
    }

    /// <summary>Null if the route leaves the field alone.</summary>
    private StringValues? EditedByRoute(string name)
    {
        if (route.RequestHeaders.Set.TryGetValue(name, out var value))
            return new StringValues(value);
        if (route.RequestHeaders.Removed.Contains(name))
            return StringValues.Empty;
        if (FiltersCookies && name.Equals(Cookie, StringComparison.OrdinalIgnoreCase))
            return new StringValues(Cookies.Only(string.Join(';', EndToEnd(name).ToArray()), route.KeyCookies));
        return default(StringValues?);
    }

    private StringValues EndToEnd(string name)
    {
        var lines = Headers[name];
        return lines.Count == 0 || HopByHop.Includes(name, Field.Join(Headers.Connection)) ? StringValues.Empty : lines;
    }
}
