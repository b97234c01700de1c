using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Routing;

/// <summary>
/// A route's <c>compress</c>. Text is compressed as it comes from the origin, so each coding is a variant that is made
/// once and stored like any other.
/// </summary>
internal static class Compression
{
    // Below this, the fields outweigh the saving.
    private const int MinLength = 256;

    private static readonly string[] TextEndings = ["json", "xml", "javascript", "/wasm", "font/ttf", "font/otf"];

    // They describe the bytes as the origin sent them.
    private static readonly string[] OfOriginalBytes =
    [
        "Content-Length",
        "Content-MD5",
        "Content-Digest",
        "Repr-Digest",
        "Digest",
    ];

    /// <summary>Takes over the response.</summary>
    public static Response Apply(Response response, CacheRequest request)
    {
        var head = response.Head;
        if (head.Status == 304)
            return head.Fields["Vary"] is null
                ? response
                : response.Move(WithFields(head, request, Varying(head.Fields)));
        if (!IsCompressible(response))
            return response;

        // Only what is stored, and so is the same for everyone. The length of a compressed page can betray its secrets.
        var fields = Varying(head.Fields);
        var coding = head is { Status: 200, Sharing.Refusal: null } && !request.IsHead ? CodingFor(request) : null;
        if (coding is null)
            return response.Move(WithFields(head, request, fields));
        return new Response(
            WithFields(head, request, Encoded(fields, coding)),
            new CompressingStream(response.TakeStream(), coding)
        );
    }

    /// <summary>
    /// Whether a response's bytes may differ from one fetch to the next, so that no range of them is sent.
    /// </summary>
    public static bool ForbidsRanges(Fields fields) =>
        fields["Content-Encoding"] is not null && fields["Accept-Ranges"] == "none";

    private static bool IsCompressible(Response response)
    {
        var fields = response.Head.Fields;
        var type = fields["Content-Type"]?.Split(';')[0].Trim().ToLowerInvariant() ?? "";
        var isText =
            type.StartsWith("text/", StringComparison.Ordinal)
            || TextEndings.Any(ending => type.EndsWith(ending, StringComparison.Ordinal));
        return isText
            && type != "text/event-stream"
            && fields["Content-Encoding"] is null
            && response.Head is not { Status: 200, ContentLength: < MinLength }
            && !CacheControl.OfResponse(fields).Has(Directive.NoTransform);
    }

    // The field has been normalised, unless the client refuses unencoded bodies, which is the origin's to answer.
    private static string? CodingFor(CacheRequest request) =>
        request.Fields["Accept-Encoding"] switch
        {
            "br" or "gzip, br" => "br",
            "gzip" => "gzip",
            _ => null,
        };

    private static Fields Varying(Fields fields) =>
        fields.With(new Field("Vary", Fields.Union(fields["Vary"], "Accept-Encoding")));

    // A weak tag still validates at the origin, and says that these are not its bytes (RFC 9110 section 8.8.1).
    private static Fields Encoded(Fields fields, string coding)
    {
        var encoded = fields
            .Without(OfOriginalBytes)
            .With(new Field("Content-Encoding", coding), new Field("Accept-Ranges", "none"));
        return fields["ETag"] is ['"', ..] tag ? encoded.With(new Field("ETag", $"W/{tag}")) : encoded;
    }

    private static ResponseHead WithFields(ResponseHead head, CacheRequest request, Fields fields) =>
        ResponseHead.For(request, head.Status, fields, head.Exchange);
}
