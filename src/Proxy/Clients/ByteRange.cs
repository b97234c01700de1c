using System.Net.Http.Headers;

namespace HierCache.Proxy.Clients;

/// <summary>The bytes of a body from <c>Start</c> up to but not including <c>End</c> (RFC 9110 section 14).</summary>
internal readonly record struct ByteRange(long Start, long End, long? Total = null)
{
    public long Length => End - Start;

    public static ByteRange? OfContentRange(string? value) =>
        ContentRangeHeaderValue.TryParse(value, out var range) && range is { Unit: "bytes", From: { } from, To: { } to }
            ? new ByteRange(from, to + 1, range.Length)
            : null;

    /// <summary>Whether it is the whole of a body of this length.</summary>
    public bool Covers(long? length) => Start == 0 && End == Total && End == length;

    public bool Contains(ByteRange part) => Start <= part.Start && part.End <= End;

    public string ToRange() => $"bytes={Start}-{End - 1}";

    public string ToContentRange() => Length == 0 ? $"bytes */{Total}" : $"bytes {Start}-{End - 1}/{Total}";
}
