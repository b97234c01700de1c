using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>Reads the times of one trace, in all its files, as seconds. A time without a zone is UTC.</summary>
internal sealed partial class TimeParser(string? format)
{
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    private readonly byte[] _lastText = new byte[64];
    private int _lastLength = -1;
    private double _lastSeconds;
    private bool? _dayFirst;
    private string? _ambiguousDate;

    public bool TryParse(ReadOnlySpan<byte> text, out double seconds)
    {
        seconds = _lastSeconds;
        if (text.Length == _lastLength && text.SequenceEqual(_lastText.AsSpan(0, _lastLength)))
            return true;
        if (
            text.Length > _lastText.Length
            || !(format is null ? TryAnySpelling(text, out seconds) : TryFormat(text, out seconds))
        )
            return false;

        text.CopyTo(_lastText);
        _lastLength = text.Length;
        _lastSeconds = seconds;
        return true;
    }

    /// <summary>Looks at a column before reading begins, in case it shows whether days or months come first.</summary>
    public void Preview(IReadOnlyList<string> column)
    {
        foreach (var date in column.Select(text => NumericDate().Match(text)).Where(date => date.Success))
            _dayFirst ??= OrderShownBy(date);
    }

    /// <summary>A spreadsheet's dates are days since 1900, which would pass for seconds.</summary>
    public bool CouldBeDays(IReadOnlyList<string> column) =>
        format is null
        && column.Count > 0
        && column.Any(DayNumber().IsMatch)
        && column.All(text => DayNumber().IsMatch(text + ".000000"));

    private static bool? OrderShownBy(Match date) =>
        date.Groups["mark"].Value == "." || int.Parse(date.Groups["a"].ValueSpan) > 12 ? true
        : int.Parse(date.Groups["b"].ValueSpan) > 12 ? false
        : null;

    // Seconds, or since 1973 milli-, micro- or nanoseconds, which their size tells apart.
    private static bool TryNumber(ReadOnlySpan<byte> text, out double seconds)
    {
        if (
            !Utf8Parser.TryParse(text, out seconds, out var used)
            || used < text.Length
            || !(seconds is >= 0 and < 1e20)
        )
            return false;
        seconds /=
            seconds < 1e11 ? 1
            : seconds < 1e14 ? 1e3
            : seconds < 1e17 ? 1e6
            : 1e9;
        return true;
    }

    // 01/Aug/1995:00:00:01 -0400. Read by hand, because the general parser is ten times slower than the rest of a line.
    private static bool TryCommonLog(ReadOnlySpan<byte> text, out double seconds)
    {
        seconds = 0;
        if (text.Length < 20 || text[2] != '/' || text[6] != '/')
            return false;
        Span<byte> name = [(byte)(text[3] | 32), (byte)(text[4] | 32), (byte)(text[5] | 32)];
        var month = "janfebmaraprmayjunjulaugsepoctnovdec"u8.IndexOf(name);
        return month >= 0
            && month % 3 == 0
            && TryClock(Digits(text[7..11]), (month / 3) + 1, Digits(text[..2]), text[12..], out seconds);
    }

    private static bool TryIso(ReadOnlySpan<byte> text, out double seconds)
    {
        seconds = 0;
        return text.Length >= 19
            && text[4] == '-'
            && text[7] == '-'
            && TryClock(Digits(text[..4]), Digits(text[5..7]), Digits(text[8..10]), text[11..], out seconds);
    }

    /// <summary>Adds <c>hh:mm:ss[.fff][Z| +hhmm|+hh:mm]</c> to a date.</summary>
    private static bool TryClock(int year, int month, int day, ReadOnlySpan<byte> clock, out double seconds)
    {
        seconds = 0;
        var hour = Digits(clock[..2]);
        var minute = Digits(clock[3..5]);
        var second = Digits(clock[6..8]);
        if (
            year < 1
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
            || clock[2] != ':'
            || clock[5] != ':'
            || (uint)hour > 23
            || (uint)minute > 59
            || (uint)second > 60
        )
            return false;

        var zone = clock[8..];
        double fraction = 0,
            unit = 1;
        if (zone is [(byte)'.' or (byte)',', ..])
        {
            for (zone = zone[1..]; zone is [>= (byte)'0' and <= (byte)'9', ..]; zone = zone[1..])
                (fraction, unit) = ((fraction * 10) + (zone[0] - '0'), unit * 10);
        }

        zone = Values.Trim(zone);
        var offset = 0;
        if (
            zone is [(byte)'+' or (byte)'-', _, _, _, _] or [(byte)'+' or (byte)'-', _, _, (byte)':', _, _]
            && (Digits(zone[1..3]) | Digits(zone[^2..])) >= 0
        )
            offset = (zone[0] == '-' ? -60 : 60) * ((Digits(zone[1..3]) * 60) + Digits(zone[^2..]));
        else if (zone is not ([] or [(byte)'Z']))
            return false;

        var days = new DateOnly(year, month, day).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
        seconds = (days * 86_400L) + (hour * 3600) + (minute * 60) + second - offset + (fraction / unit);
        return true;
    }

    private static int Digits(ReadOnlySpan<byte> text)
    {
        var number = 0;
        foreach (var digit in text)
        {
            if ((uint)(digit - '0') > 9)
                return -1;
            number = (number * 10) + (digit - '0');
        }

        return number;
    }

    private static double Seconds(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).TotalSeconds;

    private bool TryFormat(ReadOnlySpan<byte> text, out double seconds)
    {
        if (
            format switch
            {
                "days" => 86_400,
                "seconds" => 1,
                "milliseconds" => 1e-3,
                "microseconds" => 1e-6,
                "nanoseconds" => 1e-9,
                _ => 0,
            }
            is > 0
                and var unit
        )
        {
            var isNumber = double.TryParse(
                Encoding.UTF8.GetString(text).Replace(',', '.'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var count
            );
            seconds = count * unit;
            return isNumber && seconds is >= 0 and < 1e20;
        }

        var parsed = DateTimeOffset.TryParseExact(
            Encoding.UTF8.GetString(text),
            format,
            CultureInfo.InvariantCulture,
            Styles,
            out var time
        );
        seconds = Seconds(time);
        return parsed;
    }

    private bool TryAnySpelling(ReadOnlySpan<byte> bytes, out double seconds)
    {
        if (TryCommonLog(bytes, out seconds) || TryIso(bytes, out seconds) || TryNumber(bytes, out seconds))
            return true;

        var text = Encoding.UTF8.GetString(bytes).Replace('\u202F', ' ').Replace('\u00A0', ' ');
        if (DecimalComma().IsMatch(text))
            return TryNumber(Encoding.ASCII.GetBytes(text.Replace(',', '.')), out seconds);
        if (Values.TryWhole(bytes, out var grouped))
            return TryNumber(Encoding.ASCII.GetBytes(grouped.ToString()), out seconds);
        if (NumericDate().Match(text) is { Success: true } date)
        {
            var (day, month) = IsDayFirst(date) ? ("a", "b") : ("b", "a");
            text = $"{date.Groups[month]}/{date.Groups[day]}/{date.Groups["year"]}{text[date.Length..]}";
        }

        // The general parser fills in what is missing from today's date, and a result must not depend on the day.
        if (TimeOnly.TryParse(text, CultureInfo.InvariantCulture, out var clock) && ClockAlone().IsMatch(text))
            seconds = clock.ToTimeSpan().TotalSeconds;
        else if (
            text.Length >= 6
            && DateTimeOffset.TryParse(text.Replace(" UTC", "Z"), CultureInfo.InvariantCulture, Styles, out var time)
        )
            seconds = Seconds(time);
        else
            return false;
        return true;
    }

    // Only the gaps between times matter, so an ambiguous date does no harm until a second date appears.
    private bool IsDayFirst(Match date)
    {
        _ambiguousDate ??= (_dayFirst ??= OrderShownBy(date)) is null ? date.Value : null;
        if (_ambiguousDate is not null && _ambiguousDate != date.Value)
        {
            throw new BadInputException(
                $"the dates '{_ambiguousDate}' and '{date.Value}' could have the day or the month first. Say which, for example with --time-format 'dd/MM/yyyy HH:mm:ss'"
            );
        }

        return _dayFirst ?? true;
    }

    [GeneratedRegex(@"^(?<a>[0-9]{1,2})(?<mark>[./-])(?<b>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})\b")]
    private static partial Regex NumericDate();

    [GeneratedRegex(@"^[345][0-9]{4}[.,][0-9.]{5}")]
    private static partial Regex DayNumber();

    [GeneratedRegex(@"^[0-9]+,[0-9]+$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[0-9]{1,2}:[0-9:.]+( ?[AaPp][Mm])?$")]
    private static partial Regex ClockAlone();
}
