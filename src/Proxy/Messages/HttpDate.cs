namespace HierCache.Proxy.Messages;

/// <summary>
/// Reads the three date formats of RFC 9110 section 5.6.7, in any letter case (RFC 9111 section 4.2), and nothing
/// looser. The framework's parsers accept extra spaces and short numbers, and refuse leap seconds.
/// </summary>
internal static class HttpDate
{
    // In a layout, a letter that stands for a digit is one of d, y, h, m and s; NNN is the month's name.
    private const string ImfFixdate = ", dd NNN yyyy hh:mm:ss GMT";
    private const string Rfc850 = ", dd-NNN-yy hh:mm:ss GMT";
    private const string Asctime = " NNN dd hh:mm:ss yyyy";
    private const string AsctimeWithShortDay = " NNN  d hh:mm:ss yyyy";

    private static readonly string[] Days =
    [
        "Monday",
        "Tuesday",
        "Wednesday",
        "Thursday",
        "Friday",
        "Saturday",
        "Sunday",
    ];
    private static readonly string[] Months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".Split(' ');

    /// <summary>Unix seconds, or null. <paramref name="now"/> decides the century of a two-digit year.</summary>
    public static double? Parse(ReadOnlySpan<char> text, double now)
    {
        foreach (var day in Days)
        {
            if (text.StartsWith(day, StringComparison.OrdinalIgnoreCase))
                return Read(text[day.Length..], Rfc850, now);
            if (!text.StartsWith(day.AsSpan(0, 3), StringComparison.OrdinalIgnoreCase))
                continue;

            var rest = text[3..];
            return Read(rest, ImfFixdate, now) ?? Read(rest, Asctime, now) ?? Read(rest, AsctimeWithShortDay, now);
        }

        return null;
    }

    public static string Format(double time) => DateTimeOffset.FromUnixTimeSeconds((long)time).ToString("R");

    private static double? Read(ReadOnlySpan<char> text, string layout, double now)
    {
        if (!Fits(text, layout))
            return null;

        var month = MonthOf(Part(text, layout, 'N'));
        var day = int.Parse(Part(text, layout, 'd'));
        var year = int.Parse(Part(text, layout, 'y'));
        var hour = int.Parse(Part(text, layout, 'h'));
        var minute = int.Parse(Part(text, layout, 'm'));
        var second = int.Parse(Part(text, layout, 's'));
        if (layout == Rfc850)
            year = FullYear(year, now);

        var isDate = year > 0 && month > 0 && day > 0 && day <= DateTime.DaysInMonth(year, month);
        var isTime = hour <= 23 && minute <= 59 && second <= 60;
        if (!isDate || !isTime)
            return null;
        return new DateTimeOffset(year, month, day, hour, minute, 0, TimeSpan.Zero).ToUnixTimeSeconds() + second;
    }

    private static bool Fits(ReadOnlySpan<char> text, string layout)
    {
        if (text.Length != layout.Length)
            return false;

        for (var index = 0; index < layout.Length; index++)
        {
            var fits = layout[index] switch
            {
                'd' or 'y' or 'h' or 'm' or 's' => char.IsAsciiDigit(text[index]),
                'N' => char.IsAsciiLetter(text[index]),
                var literal => char.ToUpperInvariant(text[index]) == literal,
            };
            if (!fits)
                return false;
        }

        return true;
    }

    private static ReadOnlySpan<char> Part(ReadOnlySpan<char> text, string layout, char letter) =>
        text[layout.IndexOf(letter)..(layout.LastIndexOf(letter) + 1)];

    /// <summary>From 1, or 0 for no month.</summary>
    private static int MonthOf(ReadOnlySpan<char> name)
    {
        for (var index = 0; index < Months.Length; index++)
        {
            if (name.Equals(Months[index], StringComparison.OrdinalIgnoreCase))
                return index + 1;
        }

        return 0;
    }

    // The latest year with these last digits that is at most 50 years ahead.
    private static int FullYear(int lastDigits, double now)
    {
        var latest = DateTimeOffset.FromUnixTimeSeconds((long)now).Year + 50;
        return latest - ((latest - lastDigits) % 100);
    }
}
