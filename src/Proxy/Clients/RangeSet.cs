using System.Globalization;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Clients;

/// <summary>Reads a <c>Range</c> field (RFC 9110 section 14.2).</summary>
internal static class RangeSet
{
    // Each may cost a lookup and a fetch, for one byte.
    private const int MaxRanges = 200;
    private const string Unit = "bytes=";

    /// <summary>
    /// The ranges to send, of which no two overlap. It is one empty range if all lie past the end. Null for the whole
    /// body, which is the answer to a field that is not valid or has too many.
    /// </summary>
    public static ByteRange[]? Parse(string field, long total)
    {
        if (!field.StartsWith(Unit, StringComparison.OrdinalIgnoreCase))
            return null;

        var members = Fields.SplitList(field[Unit.Length..]);
        if (members.Length is 0 or > MaxRanges)
            return null;

        var ranges = new List<ByteRange>(members.Length);
        foreach (var member in members)
        {
            if (ParseOne(member, total) is not { } range)
                return null;
            if (range.Length > 0)
                ranges.Add(range);
        }

        if (ranges.Count == 0)
            return [new ByteRange(total, total, total)];

        // Parts keep the client's order, unless some have to be joined.
        var joined = ranges.Count > 1 ? Coalesce(ranges) : ranges;
        return [.. joined.Count < ranges.Count ? joined : ranges];
    }

    public static bool IsAscending(ByteRange[] ranges) =>
        ranges.Zip(ranges.Skip(1)).All(pair => pair.First.End <= pair.Second.Start);

    private static ByteRange? ParseOne(string member, long total)
    {
        if (member.Split('-') is not [var first, var last])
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

    private static List<ByteRange> Coalesce(List<ByteRange> ranges)
    {
        var joined = new List<ByteRange>();
        foreach (var range in ranges.OrderBy(range => range.Start))
        {
            if (joined is [.., var last] && range.Start < last.End)
                joined[^1] = last with { End = Math.Max(last.End, range.End) };
            else
                joined.Add(range);
        }

        return joined;
    }

    private static long? Number(string digits)
    {
        if (digits == "" || !digits.All(char.IsAsciiDigit))
            return null;
        return long.TryParse(digits, NumberStyles.None, null, out var number) ? number : long.MaxValue;
    }
}
