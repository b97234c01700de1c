using System.Globalization;
using System.Net.Http.Headers;

namespace HierCache.Proxy.Clients;

/// <summary>The bytes of a body from <c>Start</c> up to but not including <c>End</c> (RFC 9110 section 14).</summary>
internal readonly record struct ByteRange(long Start, long End, long? Total = null)
{
    public long Length => End - Start;

    /// <summary>
    /// The one range that a <c>Range</c> field asks for; it is empty if it lies past the end. Null for the whole body,
    /// which is also a valid answer to several ranges.
    /// </summary>
    public static ByteRange? OfRange(string range, long total)
    {
        const string Unit = "bytes=";
        if (!range.StartsWith(Unit, StringComparison.OrdinalIgnoreCase))
            return null;
        if (range[Unit.Length..].Trim().Split('-') is not [var first, var last])
            return null;

        if (first == "")
            return total > 0 && Number(last) is { } suffix
                ? new ByteRange(Math.Max(0, total - suffix), total, total)
                : null;

        var start = Number(first);
        var end = last == "" ? long.MaxValue : Number(last);
        if (start is null || end is null || end < start)
            return null;
        return new ByteRange(Math.Min(start.Value, total), Math.Min(end.Value, total - 1) + 1, total);
    }

    public static ByteRange? OfContentRange(string? value) =>
        ContentRangeHeaderValue.TryParse(value, out var range) && range is { Unit: "bytes", From: { } from, To: { } to }
            ? new ByteRange(from, to + 1, range.Length)
            : null;

    /// <summary>Whether it is the whole of a body of this length.</summary>
    public bool Covers(long? length) => Start == 0 && End == Total && End == length;

    public string ToContentRange() => Length == 0 ? $"bytes */{Total}" : $"bytes {Start}-{End - 1}/{Total}";

    private static long? Number(string digits)
    {
        if (digits == "" || !digits.All(char.IsAsciiDigit))
            return null;
        return long.TryParse(digits, NumberStyles.None, null, out var number) ? number : long.MaxValue;
    }
}
