using HierCache.Proxy.Messages;
using HierCache.Proxy.Routing;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>Judges a client's conditions and range against a whole response.</summary>
internal static class Conditions
{
    /// <summary>RFC 9111 section 4.3.2.</summary>
    public static bool IsNotModified(IHeaderDictionary request, ResponseHead head)
    {
        if (head.Status != 200)
            return false;
        if (Field.Join(request.IfNoneMatch) is { } tags)
            return tags == "*" || (head.Fields["ETag"] is { } tag && Lists(tags, WithoutWeakness(tag)));
        if (Field.Join(request.IfModifiedSince) is not { } since)
            return false;

        var now = head.Exchange.Answered;
        var modified = HttpDate.Parse(head.Fields["Last-Modified"] ?? head.Fields["Date"], now);
        return modified <= HttpDate.Parse(since, now);
    }

    /// <summary>The parts to send; see <see cref="RangeSet.Parse"/>. Null for the whole, or for no body.</summary>
    public static ByteRange[]? RangesOf(ClientRequest client, ResponseHead head, long length)
    {
        var request = client.Headers;
        if (head.Status != 200 || Field.Join(request.Range) is not { } range || Compression.ForbidsRanges(head.Fields))
            return null;
        if (client.Request.IsHead || IsNotModified(request, head))
            return null;
        if (Field.Join(request.IfRange) is { } condition && !IsCurrent(condition, head))
            return null;

        // A client would take the coding for that of the multipart body.
        var ranges = RangeSet.Parse(range, length);
        return ranges?.Length > 1 && head.Fields["Content-Encoding"] is not null ? null : ranges;
    }

    // RFC 9110 section 13.1.5: a weak tag never matches.
    private static bool IsCurrent(string condition, ResponseHead head) =>
        condition == head.Fields[condition.StartsWith('"') ? "ETag" : "Last-Modified"];

    private static string WithoutWeakness(string tag) =>
        tag.StartsWith("W/", StringComparison.Ordinal) ? tag[2..] : tag;

    // A tag may hold a comma, so a single one is compared whole before the list is split.
    private static bool Lists(string tags, string wanted) =>
        WithoutWeakness(tags) == wanted || Fields.SplitList(tags).Select(WithoutWeakness).Contains(wanted);
}
