using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>Reads the times of one trace, in all its files, as seconds. A time without a zone is UTC.</summary>
/// <param name="format">The user's pattern, unit or order of dates, or null to recognise each time by its form.</param>
internal sealed partial class TimeParser(string? format)
{
    private const int MaxLength = 64;
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    private readonly bool _recognizesForms = format is null or "day-first" or "month-first";

    private readonly double? _secondsPerUnit = format switch
    {
        "days" => 86_400,
        "seconds" => 1,
        "milliseconds" => 1e-3,
        "microseconds" => 1e-6,
        "nanoseconds" => 1e-9,
        _ => null,
    };

    // Neighbouring lines often have the same time, so the last one is remembered.
    private readonly byte[] _lastText = new byte[MaxLength];
    private int _lastLength = -1;
    private double _lastSeconds;

    // Whether 01/02 is in February. Null until a date shows it.
    private bool? _isDayFirst = format is "day-first" or "month-first" ? format == "day-first" : null;
    private string? _ambiguousDate;

    public bool TryParse(ReadOnlySpan<byte> text, out double seconds)
    {
        seconds = _lastSeconds;
        if (text.Length == _lastLength && text.SequenceEqual(_lastText.AsSpan(0, _lastLength)))
            return true;
        if (text.Length > MaxLength)
            return false;

        var isParsed = _recognizesForms
            ? TryAnyForm(text.Trim("[]"u8), out seconds)
            : TryGivenFormat(text, out seconds);
        if (!isParsed)
            return false;

        text.CopyTo(_lastText);
        _lastLength = text.Length;
        _lastSeconds = seconds;
        return true;
    }

    /// <summary>Looks at a column before reading begins, in case it shows whether days or months come first.</summary>
    public void Preview(IReadOnlyList<string> column)
    {
        foreach (var text in column)
        {
            if (NumericDate().Match(text) is { Success: true } date)
                _isDayFirst ??= ShowsDayFirst(date);
        }
    }

    /// <summary>A spreadsheet's dates are days since 1900, which would pass for seconds.</summary>
    public bool CouldBeDays(IReadOnlyList<string> column)
    {
        if (format is not null)
            return false;

        // A spreadsheet drops trailing zeros, so only one of the values need have a long fraction.
        return column.Any(SpreadsheetDay().IsMatch) && column.All(text => SpreadsheetDay().IsMatch(text + ".000000"));
    }

    /// <summary>Null if the date could be read either way. Dates with dots always have the day first.</summary>
    private static bool? ShowsDayFirst(Match date)
    {
        if (date.Groups["separator"].Value == "." || int.Parse(date.Groups["first"].ValueSpan) > 12)
            return true;
        if (int.Parse(date.Groups["second"].ValueSpan) > 12)
            return false;
        return null;
    }

    private static double UnixSeconds(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).TotalSeconds;

    private static bool TryGeneralParser(string text, out double seconds)
    {
        // The general parser fills in what is missing from today's date, and a result must not depend on the day.
        if (TimeOnly.TryParse(text, CultureInfo.InvariantCulture, out var clock) && ClockAlone().IsMatch(text))
        {
            seconds = clock.ToTimeSpan().TotalSeconds;
            return true;
        }

        seconds = 0;
        if (text.Length < 6)
            return false;
        if (!DateTimeOffset.TryParse(text.Replace(" UTC", "Z"), CultureInfo.InvariantCulture, Styles, out var time))
            return false;
        seconds = UnixSeconds(time);
        return true;
    }

    private bool TryGivenFormat(ReadOnlySpan<byte> bytes, out double seconds)
    {
        var text = LogText.Decode(bytes);
        if (_secondsPerUnit is { } secondsPerUnit)
        {
            var number = text.Replace(',', '.');
            var isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var units);
            seconds = units * secondsPerUnit;
            return isNumber && seconds is >= 0 and < Timestamps.MaxNumber;
        }

        var isParsed = DateTimeOffset.TryParseExact(text, format, CultureInfo.InvariantCulture, Styles, out var time);
        seconds = UnixSeconds(time);
        return isParsed;
    }

    private bool TryAnyForm(ReadOnlySpan<byte> bytes, out double seconds)
    {
        if (Timestamps.TryCommonLog(bytes, out seconds) || Timestamps.TryIso(bytes, out seconds))
            return true;
        if (Timestamps.TryNumber(bytes, out seconds))
            return true;

        // The rest are the forms of spreadsheets and locales, which may hold no-break spaces.
        var text = LogText.Decode(bytes).Replace('\u202F', ' ').Replace('\u00A0', ' ');
        if (DecimalComma().IsMatch(text))
            return Timestamps.TryNumber(Encoding.ASCII.GetBytes(text.Replace(',', '.')), out seconds);
        if (LogText.TryInteger(bytes, out var integer))
            return Timestamps.TryNumber(Encoding.ASCII.GetBytes(integer.ToString()), out seconds);
        return TryGeneralParser(WithMonthFirst(text), out seconds);
    }

    /// <summary>Rewrites a numeric date in the order that the general parser expects.</summary>
    private string WithMonthFirst(string text)
    {
        if (NumericDate().Match(text) is not { Success: true } date)
            return text;

        var isDayFirst = IsDayFirst(date);
        var day = date.Groups[isDayFirst ? "first" : "second"];
        var month = date.Groups[isDayFirst ? "second" : "first"];
        var year = date.Groups["year"];
        return $"{month}/{day}/{year}" + text[date.Length..];
    }

    // Only the gaps between times matter, so an ambiguous date does no harm until a second date appears.
    private bool IsDayFirst(Match date)
    {
        if (_ambiguousDate is null)
        {
            _isDayFirst ??= ShowsDayFirst(date);
            if (_isDayFirst is null)
                _ambiguousDate = date.Value;
        }
        else if (_ambiguousDate != date.Value)
        {
            throw new BadInputException(
                $"the dates '{_ambiguousDate}' and '{date.Value}' could have the day or the month first. "
                    + "Say which with --time-format day-first or --time-format month-first"
            );
        }

        return _isDayFirst ?? true;
    }

    [GeneratedRegex(
        @"^(?<first>[0-9]{1,2})(?<separator>[./-])(?<second>[0-9]{1,2})\k<separator>(?<year>[0-9]{4}|[0-9]{2})\b"
    )]
    private static partial Regex NumericDate();

    [GeneratedRegex(@"^[345][0-9]{4}[.,][0-9.]{5}")]
    private static partial Regex SpreadsheetDay();

    [GeneratedRegex(@"^[0-9]+,[0-9]+$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[0-9]{1,2}:[0-9:.]+( ?[AaPp][Mm])?$")]
    private static partial Regex ClockAlone();
}
