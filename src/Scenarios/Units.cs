using System.Globalization;
using System.Text.Json;
using HierCache.Caching.Storage;

namespace HierCache.Scenarios;

/// <summary>Quantities as people write and read them. A parser gives null for what is not its own.</summary>
internal static class Units
{
    public const long MaxBytes = 1L << 59;

    private static readonly string[] BinaryUnits = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    private static readonly string[] DecimalUnits = ["B", "kB", "MB", "GB", "TB", "PB"];

    public static string NameOf<T>(T member)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    public static double? Number(string text) => Split(text) is (var number, "") ? number : null;

    public static double? Percent(string text) => Split(text) is (var number, "%") ? number / 100 : null;

    public static double? Bytes(string text) =>
        Split(text) is var (number, unit) && BytesIn(unit) is { } bytes && (bytes > 1 || number % 1 == 0)
            ? Math.Round(number * bytes)
            : null;

    public static double? Seconds(string text) =>
        Split(text) is var (number, unit)
            ? number
                * unit switch
                {
                    "us" or "µs" => 1e-6,
                    "ms" => 1e-3,
                    "s" or "sec" or "second" or "seconds" => 1,
                    "m" or "min" or "minute" or "minutes" => 60,
                    "h" or "hour" or "hours" => 3600,
                    "d" or "day" or "days" => 86_400,
                    "" when number == 0 => 0,
                    _ => (double?)null,
                }
            : null;

    public static double? BytesPerSecond(string text)
    {
        if (Split(text) is not var (number, unit))
            return null;
        foreach (var bits in (string[])["bps", "bit/s", "b/s"])
        {
            if (unit.EndsWith(bits, StringComparison.Ordinal))
                return number * BytesIn(unit[..^bits.Length] + "B") / 8;
        }

        return unit.EndsWith("B/s", StringComparison.Ordinal) ? number * BytesIn(unit[..^2]) : null;
    }

    public static Capacity? Capacity(string text) =>
        text.Trim().ToLower() is "unlimited"
            ? Caching.Storage.Capacity.Unlimited
            : Split(text) switch
            {
                (>= 0 and <= MaxBytes and var count, var unit)
                    when unit.ToLower() is "object" or "objects" && count % 1 == 0 => Caching.Storage.Capacity.Objects(
                    (long)count
                ),
                (>= 0 and <= 10_000 and var percent, "%") => Caching.Storage.Capacity.Share(percent / 100),
                (>= 0, _) when Bytes(text) is <= MaxBytes and { } bytes => Caching.Storage.Capacity.Bytes((long)bytes),
                _ => null,
            };

    /// <summary>Short, for reading.</summary>
    public static string FormatBytes(double bytes, bool inThousands = false)
    {
        var (radix, units) = inThousands ? (1000, DecimalUnits) : (1024, BinaryUnits);
        var power = bytes < 1 ? 0 : Math.Min((int)((Math.Log(bytes) / Math.Log(radix)) + 1e-9), units.Length - 1);
        return $"{Short(bytes / Math.Pow(radix, power))} {units[power]}";
    }

    public static string FormatSeconds(double seconds) =>
        seconds switch
        {
            0 => "0 s",
            < 1 => $"{Short(seconds * 1000)} ms",
            < 1000 => $"{Short(seconds)} s",
            < 2 * 3600 => $"{Short(seconds / 60)} min",
            < 2 * 86_400 => $"{Short(seconds / 3600)} h",
            _ => $"{Short(seconds / 86_400)} d",
        };

    public static string Format(Capacity capacity) =>
        capacity switch
        {
            { IsUnlimited: true } => "unlimited",
            { Unit: CapacityUnit.Objects } => $"{capacity.Amount:N0} objects",
            { Unit: CapacityUnit.Share } => $"{capacity.Amount / 1e7}%",
            _ => FormatBytes(
                capacity.Amount,
                inThousands: Write(capacity) is [.., 'k' or 'M' or 'G' or 'T' or 'P', 'B']
            ),
        };

    /// <summary>Exact, for a scenario.</summary>
    public static string Write(Capacity capacity)
    {
        if (capacity.Unit != CapacityUnit.Bytes)
            return Format(capacity).Replace(",", "");
        return BinaryUnits
            .Concat(DecimalUnits)
            .Select(unit => (Unit: unit, Bytes: (long)BytesIn(unit)!))
            .Where(unit => capacity.Amount % unit.Bytes == 0)
            .Select(unit => $"{capacity.Amount / unit.Bytes}{unit.Unit}")
            .MinBy(text => text.Length)!;
    }

    /// <summary>About three digits.</summary>
    public static string Short(double number) =>
        number.ToString(
            Math.Abs(number) switch
            {
                >= 100 => "#,0",
                >= 10 => "0.#",
                >= 0.1 => "0.##",
                _ => "G2",
            }
        );

    private static double? BytesIn(string unit)
    {
        if (unit.ToLower() is "" or "byte" or "bytes")
            return 1;
        bool Is(string name) => name.Equals(unit, StringComparison.OrdinalIgnoreCase);
        return Array.FindIndex(BinaryUnits, Is) is >= 0 and var binary ? Math.Pow(1024, binary)
            : Array.FindIndex(DecimalUnits, Is) is >= 0 and var power ? Math.Pow(1000, power)
            : null;
    }

    private static (double Number, string Unit)? Split(string text)
    {
        var end = (text = text.Trim()).AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return
            double.TryParse(
                text[..end].Replace("_", ""),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var number
            ) && double.IsFinite(number)
            ? (number, text[end..].Trim())
            : null;
    }
}
