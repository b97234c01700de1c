namespace HierCache.Proxy.Messages;

/// <summary>A client's conditions and range, against a response that a cache has.</summary>
internal static class Conditions
{
    /// <summary>RFC 9111 section 4.3.2.</summary>
    public static bool IsNotModified(IFields request, ResponseHead head)
    {
        if (head.Status != 200)
            return false;
        if (request["If-None-Match"] is { } tags)
            return tags == "*" || (head.Fields["ETag"] is { } tag && HasTag(tags, Opaque(tag)));
        return request["If-Modified-Since"] is { } since
            && Fields.DateOf(head.Fields["Last-Modified"] ?? head.Fields["Date"]) <= Fields.DateOf(since);
    }

    /// <summary>
    /// The one range to send (RFC 9110 section 14); its length is 0 if it lies past the end. Null for the whole, which
    /// is also a valid answer to several ranges.
    /// </summary>
    public static (long Start, long Length)? RangeOf(IFields request, ResponseHead head, long size)
    {
        if (
            head.Status != 200
            || request["Range"] is not { } range
            || !range.StartsWith("bytes=", StringComparison.OrdinalIgnoreCase)
            || range[6..].Trim().Split('-') is not [var first, var last]
            || first + last is ""
            || !(first + last).All(char.IsAsciiDigit)
        )
            return null;
        if (
            request["If-Range"] is { } condition
            && (
                condition.StartsWith("W/", StringComparison.Ordinal)
                || condition != head.Fields[condition.StartsWith('"') ? "ETag" : "Last-Modified"]
            )
        )
            return null;

        static long Number(string digits) => long.TryParse(digits, out var number) ? number : long.MaxValue;
        if (first == "")
            return size == 0 ? null : (Math.Max(0, size - Number(last)), Math.Min(size, Number(last)));
        return last != "" && Number(last) < Number(first) ? null
            : Number(first) >= size ? (0, 0)
            : (Number(first), Math.Min(size - 1, last == "" ? size : Number(last)) - Number(first) + 1);
    }

    private static string Opaque(string tag) => tag.StartsWith("W/", StringComparison.Ordinal) ? tag[2..] : tag;

    // A tag may hold a comma, so a single one is compared whole before the list is split.
    private static bool HasTag(string tags, string wanted) =>
        Opaque(tags) == wanted || Array.Exists(Fields.ListOf(tags), tag => Opaque(tag) == wanted);
}
