using System.Buffers.Text;

namespace HierCache.Workloads.Traces;

/// <summary>The part of an object that a 206 has. The default is one that the log does not show.</summary>
/// <param name="Start">Its first byte.</param>
/// <param name="Length"><see cref="ToEnd"/> if the log does not show where it ends.</param>
/// <param name="Total">The whole object's length, or 0 if the log does not show it.</param>
internal readonly record struct LoggedRange(long Start, long Length, long Total = 0)
{
    public const long ToEnd = Caching.Request.MaxSize;

    public bool IsKnown => Length > 0;

    /// <summary>
    /// Reads a <c>Range</c> such as <c>bytes=0-99</c>, or a <c>Content-Range</c> such as <c>bytes 0-99/500</c>. Of
    /// several ranges it takes the first. One that counts from an unknown end is not known.
    /// </summary>
    public static LoggedRange Parse(ReadOnlySpan<byte> text)
    {
        if (text.StartsWith("bytes"u8))
            text = text["bytes"u8.Length..].TrimStart("= "u8);
        var first = TakeNumber(ref text);
        if (first is null || !text.StartsWith((byte)'-'))
            return default;

        text = text[1..];
        var last = TakeNumber(ref text);
        var rest = text.StartsWith((byte)'/') ? text[1..] : [];
        var total = TakeNumber(ref rest) ?? 0;
        return last < first ? default : new LoggedRange(first.Value, last - first + 1 ?? ToEnd, total);
    }

    /// <summary>
    /// The part that a client got of it, which may have left early. 0 bytes means that none were logged.
    /// </summary>
    public LoggedRange CutTo(long bytesSent)
    {
        var length = Total > Start ? Math.Min(Length, Total - Start) : Length;
        if (bytesSent > 0)
            length = Math.Min(length, bytesSent);
        return length == ToEnd ? default : this with { Length = length };
    }

    private static long? TakeNumber(ref ReadOnlySpan<byte> text)
    {
        if (text is not [>= (byte)'0' and <= (byte)'9', ..])
            return null;
        if (!Utf8Parser.TryParse(text, out long number, out var digits) || number >= ToEnd)
            return null;
        text = text[digits..];
        return number;
    }
}
