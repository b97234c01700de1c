using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>Reads the words, numbers and request lines that log formats share.</summary>
internal static partial class LogText
{
    // Any number with this many digits fits in a long.
    private const int MaxPlainDigits = 18;
    private const int MaxFormattedLength = 32;
    private const int MaxExcerptBytes = 160;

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
        return IsAbsent(text) || (TryInteger(text, out size) && size <= Request.MaxSize);
    }

    public static bool TryStatus(ReadOnlySpan<byte> text, out int status)
    {
        var parsed = TryInteger(text, out var number) && number <= 999;
        status = (int)number;
        return parsed;
    }

    /// <summary>A whole number, plain or as a spreadsheet saves it: 1,839 or 1.839 or 1839.00 or 1.839E+03.</summary>
    public static bool TryInteger(ReadOnlySpan<byte> text, out long number)
    {
        number = 0;
        foreach (var digit in text)
        {
            if ((uint)(digit - '0') > 9 || text.Length > MaxPlainDigits)
                return TryFormattedInteger(text, out number);
            number = (number * 10) + (digit - '0');
        }

        return !text.IsEmpty;
    }

    // The exact comparison is quicker, and nearly always enough.
    public static bool IsGet(ReadOnlySpan<byte> method) =>
        method.SequenceEqual("GET"u8) || Ascii.EqualsIgnoreCase(method, "GET"u8);

    public static bool StartsWithIgnoreCase(ReadOnlySpan<byte> text, ReadOnlySpan<byte> start) =>
        text.Length >= start.Length && Ascii.EqualsIgnoreCase(text[..start.Length], start);

    /// <summary>Two backslashes are an escaped backslash, and escape nothing after them.</summary>
    public static bool EndsWithEscape(ReadOnlySpan<byte> text) =>
        (text.Length - text.TrimEnd((byte)'\\').Length) % 2 == 1;

    /// <summary>Null unless it is 1, 0, true or false.</summary>
    public static bool? FlagOf(ReadOnlySpan<byte> text)
    {
        if (text is [(byte)'1'] || Ascii.EqualsIgnoreCase(text, "true"u8))
            return true;
        return text is [(byte)'0'] || Ascii.EqualsIgnoreCase(text, "false"u8) ? false : null;
    }

    public static bool IsIpAddress(string value)
    {
        // The parser alone would also take a plain number.
        var hasAddressShape = value.Count('.') == 3 || value.Count(':') >= 2;
        return hasAddressShape && IPAddress.TryParse(value, out _);
    }

    /// <summary>Splits <c>GET /path HTTP/1.1</c>. Old logs omit the protocol, and have spaces in the path.</summary>
    public static ReadOnlySpan<byte> TargetOf(ReadOnlySpan<byte> requestLine, out ReadOnlySpan<byte> method)
    {
        method = TakeWord(ref requestLine);
        var target = Trim(requestLine);
        var lastSpace = target.LastIndexOf((byte)' ');
        if (lastSpace <= 0)
            return target;

        var lastWord = target[(lastSpace + 1)..];
        return StartsWithIgnoreCase(lastWord, "HTTP/"u8) ? Trim(target[..lastSpace]) : target;
    }

    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) => text[Ascii.Trim(text)];

    public static string Decode(ReadOnlySpan<byte> text) => Encoding.UTF8.GetString(text);

    /// <summary>The start of a line, for a message.</summary>
    public static string Excerpt(ReadOnlySpan<byte> line) =>
        line.Length > MaxExcerptBytes ? Decode(line[..MaxExcerptBytes]) + "..." : Decode(line);

    private static bool TryFormattedInteger(ReadOnlySpan<byte> bytes, out long number)
    {
        number = 0;
        var startsLikeNumber = bytes is [(>= (byte)'0' and <= (byte)'9') or (byte)'+', ..];
        if (!startsLikeNumber || bytes.Length > MaxFormattedLength)
            return false;

        // There are no fractions of a byte, so three digits after a separator are thousands, whatever the separator.
        var text = Decode(bytes);
        if (Grouped().Match(text) is { Success: true } grouped)
            text = string.Concat(grouped.Groups["digits"].Captures);
        if (!decimal.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
            return false;
        if (value != decimal.Truncate(value) || value > long.MaxValue)
            return false;

        number = (long)value;
        return true;
    }

    [GeneratedRegex(@"^(?<digits>[1-9]\d{0,2})([,.' \u00A0\u202F\u2019\uFFFD](?<digits>\d{3}))+([.,]00?)?$")]
    private static partial Regex Grouped();
}
