using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>The small pieces that log formats share.</summary>
internal static partial class Values
{
    public static ReadOnlySpan<byte> Blanks => " \t"u8;

    public static bool IsAbsent(ReadOnlySpan<byte> text) => text is [] or [(byte)'-'];

    /// <summary>Takes the next word off the front of the text.</summary>
    public static ReadOnlySpan<byte> TakeWord(scoped ref ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ' or (byte)'\t', ..])
            text = text[1..];
        var end = text.IndexOfAny((byte)' ', (byte)'\t');
        var word = end < 0 ? text : text[..end];
        text = text[word.Length..];
        return word;
    }

    /// <summary>A count of bytes. An absent one is 0.</summary>
    public static bool TrySize(ReadOnlySpan<byte> text, out long size)
    {
        size = 0;
        return IsAbsent(text) || (TryWhole(text, out size) && size <= Request.MaxSize);
    }

    public static bool TryStatus(ReadOnlySpan<byte> text, out int status)
    {
        var parsed = TryWhole(text, out var number) && number <= 999;
        status = (int)number;
        return parsed;
    }

    /// <summary>A whole number, plain or as a spreadsheet saves it: 1,839 or 1.839 or 1839.00 or 1.839E+03.</summary>
    public static bool TryWhole(ReadOnlySpan<byte> text, out long number)
    {
        number = 0;
        foreach (var digit in text)
        {
            if ((uint)(digit - '0') > 9 || text.Length > 18)
                return TryDecorated(text, out number);
            number = (number * 10) + (digit - '0');
        }

        return !text.IsEmpty;
    }

    public static bool IsGet(ReadOnlySpan<byte> method) =>
        method.SequenceEqual("GET"u8) || Ascii.EqualsIgnoreCase(method, "GET"u8);

    /// <summary>Splits <c>GET /path HTTP/1.1</c>. Old logs leave out the protocol, and have spaces in the path.</summary>
    public static ReadOnlySpan<byte> TargetOf(ReadOnlySpan<byte> requestLine, out ReadOnlySpan<byte> method)
    {
        method = TakeWord(ref requestLine);
        var target = Trim(requestLine);
        var lastSpace = target.LastIndexOf((byte)' ');
        return
            lastSpace > 0
            && target[(lastSpace + 1)..] is { Length: >= 5 } last
            && Ascii.EqualsIgnoreCase(last[..5], "HTTP/"u8)
            ? Trim(target[..lastSpace])
            : target;
    }

    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) => text[Ascii.Trim(text)];

    /// <summary>The start of a line, for a message.</summary>
    public static string Excerpt(ReadOnlySpan<byte> line) =>
        Encoding.UTF8.GetString(line[..Math.Min(line.Length, 160)]) + (line.Length > 160 ? "..." : "");

    private static bool TryDecorated(ReadOnlySpan<byte> bytes, out long number)
    {
        number = 0;
        if (bytes.Length > 32 || bytes is not [>= (byte)'0' and <= (byte)'9' or (byte)'+', ..])
            return false;

        // There are no fractions of a byte, so three digits after a mark are thousands, whatever the mark.
        var text = Encoding.UTF8.GetString(bytes);
        if (Grouped().Match(text) is { Success: true } grouped)
            text = string.Concat(grouped.Groups["digits"].Captures);
        if (
            !decimal.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            || value != decimal.Truncate(value)
            || value > long.MaxValue
        )
            return false;
        number = (long)value;
        return true;
    }

    [GeneratedRegex(@"^(?<digits>[1-9]\d{0,2})([,.' \u00A0\u202F\u2019\uFFFD](?<digits>\d{3}))+([.,]00?)?$")]
    private static partial Regex Grouped();
}
