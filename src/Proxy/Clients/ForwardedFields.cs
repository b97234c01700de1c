using System.Collections.Frozen;
using System.Net.Http.Headers;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;

namespace HierCache.Proxy.Clients;

/// <summary>
/// A client's fields as the origin is to see them. It is a view, which costs a hit nothing, and is valid only while the
/// request lasts.
/// </summary>
internal sealed class ForwardedFields(HttpContext context, IHeaderDictionary headers, string host, string loopId)
    : IFields
{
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
    public bool HasPassedHere => Field.Join(headers[CdnLoop])?.Contains(LoopMark, StringComparison.Ordinal) == true;

    private string LoopMark => $"hiercache-{loopId}";

    public string? this[string name] => Field.Join(LinesOf(name));

    /// <summary>A copy that outlives the request.</summary>
    public Fields Snapshot()
    {
        var fields = new List<Field>(headers.Count + Added.Length);
        foreach (var (name, _) in headers)
        {
            if (!Added.Contains(name, StringComparer.OrdinalIgnoreCase) && LinesOf(name) is { Count: > 0 } lines)
                fields.Add(new Field(name, lines));
        }

        foreach (var name in Added)
            fields.Add(new Field(name, LinesOf(name)));
        return new Fields([.. fields]);
    }

    /// <summary>Makes the same changes to a request that passes through, but for <c>Accept-Encoding</c>.</summary>
    public void Rewrite(HttpRequestHeaders outgoing)
    {
        // YARP sets TE itself, where the client wants trailers.
        var dropped = headers.Keys.Where(name =>
            LinesOf(name).Count == 0 && !name.Equals("TE", StringComparison.OrdinalIgnoreCase)
        );
        foreach (var name in dropped.Concat(Added).Where(outgoing.NonValidated.Contains).ToList())
            outgoing.Remove(name);
        foreach (var name in Added)
            outgoing.TryAddWithoutValidation(name, this[name]);
    }

    private StringValues LinesOf(string name)
    {
        if (!Special.TryGetValue(name, out var special))
            return EndToEnd(name);

        return special switch
        {
            Encodings => AcceptEncoding.Normalize(Field.Join(EndToEnd(name))),
            CdnLoop => Appended(name, LoopMark),
            Via => Appended(name, $"{context.Request.Protocol.AsSpan("HTTP/".Length)} hiercache"),
            ForwardedFor => Appended(name, ClientConnection.Of(context).Address),
            ForwardedHost => host,
            ForwardedProto => context.Request.Scheme,
            _ => StringValues.Empty,
        };
    }

    private StringValues EndToEnd(string name)
    {
        var lines = headers[name];
        return lines.Count == 0 || HopByHop.Includes(name, Field.Join(headers.Connection)) ? StringValues.Empty : lines;
    }

    private string Appended(string name, string value) =>
        Field.Join(EndToEnd(name)) is { } before ? $"{before}, {value}" : value;
}
