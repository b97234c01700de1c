using System.Globalization;
using System.Text.Json;
using HierCache.Caching.Storage;
using CacheCapacity = HierCache.Caching.Storage.Capacity;

namespace HierCache.Scenarios;

/// <summary>Parses and formats quantities with their units. A parser gives null for text of another kind.</summary>
internal static class Units
{
    public const long MaxBytes = 1L << 59;

    private static readonly string[] BinaryUnits = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    private static readonly string[] DecimalUnits = ["B", "kB", "MB", "GB", "TB", "PB"];
    private static readonly string[] BitRateSuffixes = ["bps", "bit/s", "b/s"];

    /// <summary>An enum's member as a scenario writes it, in kebab case.</summary>
    public static string NameOf<T>(T member)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    public static double? Number(string text) =>
        TrySplit(text, out var number, out var unit) && unit == "" ? number : null;

    public static double? Percent(string text) =>
        TrySplit(text, out var number, out var unit) && unit == "%" ? number / 100 : null;

    public static double? Bytes(string text)
    {
        if (!TrySplit(text, out var number, out var unit) || BytesIn(unit) is not { } unitBytes)
            return null;

        // 1.5 KiB is a size, and 1.5 B is not.
        var isFractionOfByte = unitBytes == 1 && number % 1 != 0;
        return isFractionOfByte ? null : Math.Round(number * unitBytes);
    }

    public static double? Seconds(string text)
    {
        if (!TrySplit(text, out var number, out var unit))
            return null;

        double? unitSeconds = unit switch
        {
            "us" or "µs" => 1e-6,
            "ms" => 1e-3,
            "s" or "sec" or "second" or "seconds" => 1,
            "m" or "min" or "minute" or "minutes" => 60,
            "h" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86_400,
            "" when number == 0 => 0,
            _ => null,
        };
        return number * unitSeconds;
    }

    public static double? BytesPerSecond(string text)
    {
        if (!TrySplit(text, out var number, out var unit))
            return null;

        foreach (var suffix in BitRateSuffixes)
        {
            if (unit.EndsWith(suffix, StringComparison.Ordinal))
            {
                var prefix = unit[..^suffix.Length];
                return number * BytesIn(prefix + "B") / 8;
            }
        }

        return unit.EndsWith("B/s", StringComparison.Ordinal) ? number * BytesIn(unit[..^"/s".Length]) : null;
    }

    public static CacheCapacity? Capacity(string text)
    {
        if (text.Trim().ToLower() is "unlimited")
            return CacheCapacity.Unlimited;
        if (!TrySplit(text, out var number, out var unit) || number < 0)
            return null;

        if (unit.ToLower() is "object" or "objects")
            return number <= MaxBytes && number % 1 == 0 ? CacheCapacity.Objects((long)number) : null;
        if (unit == "%")
            return number <= 10_000 ? CacheCapacity.Share(number / 100) : null;

        var bytes = Bytes(text);
        return bytes <= MaxBytes ? CacheCapacity.Bytes((long)bytes.Value) : null;
    }

    /// <summary>Rounded, for people to read.</summary>
    public static string FormatBytes(double bytes, bool inThousands = false)
    {
        var radix = inThousands ? 1000 : 1024;
        var units = inThousands ? DecimalUnits : BinaryUnits;

        // The small term keeps an exact power, such as 1 MB, from rounding down into the unit below.
        var exponent = bytes < 1 ? 0 : (int)((Math.Log(bytes) / Math.Log(radix)) + 1e-9);
        var power = Math.Min(exponent, units.Length - 1);
        var amount = FormatNumber(bytes / Math.Pow(radix, power));
        return $"{amount} {units[power]}";
    }

    public static string FormatSeconds(double seconds) =>
        seconds switch
        {
            0 => "0 s",
            < 1 => FormatNumber(seconds * 1000) + " ms",
            < 1000 => FormatNumber(seconds) + " s",
            < 2 * 3600 => FormatNumber(seconds / 60) + " min",
            < 2 * 86_400 => FormatNumber(seconds / 3600) + " h",
            _ => FormatNumber(seconds / 86_400) + " d",
        };

    /// <summary>Rounded, for people to read.</summary>
    public static string Format(CacheCapacity capacity)
    {
        if (capacity.IsUnlimited)
            return "unlimited";
        if (capacity.Unit == CapacityUnit.Objects)
            return $"{capacity.Amount:N0} objects";
        if (capacity.Unit == CapacityUnit.Share)
        {
            // A share is kept in billionths.
            var percent = capacity.Amount / 1e7;
            return $"{percent}%";
        }

        var isRoundInDecimal = FormatExact(capacity) is [.., 'k' or 'M' or 'G' or 'T' or 'P', 'B'];
        return FormatBytes(capacity.Amount, inThousands: isRoundInDecimal);
    }

    /// <summary>Exact, for a scenario: bytes take the unit that gives the shortest text.</summary>
    public static string FormatExact(CacheCapacity capacity)
    {
        if (capacity.Unit != CapacityUnit.Bytes)
            return Format(capacity).Replace(",", "");

        var spellings = new List<string>();
        foreach (var unit in BinaryUnits.Concat(DecimalUnits))
        {
            var (count, remainder) = Math.DivRem(capacity.Amount, (long)BytesIn(unit)!);
            if (remainder == 0)
                spellings.Add($"{count}{unit}");
        }

        return spellings.MinBy(spelling => spelling.Length)!;
    }

    /// <summary>About three significant digits.</summary>
    public static string FormatNumber(double number)
    {
        var format = Math.Abs(number) switch
        {
            >= 100 => "#,0",
            >= 10 => "0.#",
            >= 0.1 => "0.##",
            _ => "G2",
        };
        return number.ToString(format);
    }

    private static double? BytesIn(string unit)
    {
        if (unit.ToLower() is "" or "byte" or "bytes")
            return 1;

        for (var power = 0; power < BinaryUnits.Length; power++)
        {
            if (unit.Equals(BinaryUnits[power], StringComparison.OrdinalIgnoreCase))
                return Math.Pow(1024, power);
            if (unit.Equals(DecimalUnits[power], StringComparison.OrdinalIgnoreCase))
                return Math.Pow(1000, power);
        }

        return null;
    }

    /// <summary>The unit is all that follows the last digit.</summary>
    private static bool TrySplit(string text, out double number, out string unit)
    {
        text = text.Trim();
        var unitStart = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        var digits = text[..unitStart].Replace("_", "");
        unit = text[unitStart..].Trim();
        return double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out number)
            && double.IsFinite(number);
    }
}
