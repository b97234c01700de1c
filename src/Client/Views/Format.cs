using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>Formats values as tables show them. A missing value is a dash.</summary>
internal static class Format
{
    public static string Percent(double ratio) => (ratio * 100).ToString("0.0") + "%";

    public static string Percent(double part, double whole) => whole == 0 ? "-" : Percent(part / whole);

    public static string Count(double count) => $"{count:N0}";

    public static string Bytes(double? bytes) => bytes is { } amount ? Units.FormatBytes(amount) : "-";

    /// <summary>A size that the user gave, in decimal units if it is round in those.</summary>
    public static string Size(long bytes) => Units.Format(Caching.Storage.Capacity.Bytes(bytes));

    public static string Seconds(double? seconds) => seconds is { } time ? Units.FormatSeconds(time) : "-";

    /// <summary>The slope of a fitted line, with its R² in brackets.</summary>
    public static string Fit(double? slope, double? rSquared) =>
        slope is null ? "-" : $"{slope:0.00} ({rSquared:0.00})";

    /// <summary>Shortens a capacity as a scenario writes it. Any other text is returned as it is.</summary>
    public static string Capacity(string written)
    {
        if (Units.Capacity(written) is not { } capacity)
            return written;
        return Units.Format(capacity).Replace("objects", "obj");
    }

    /// <summary>The scenario as YAML. It always states its seed, even if that is the default.</summary>
    public static string Scenario(ScenarioText text)
    {
        var withSeed = text.Root["seed"] is null ? text.Set("seed=1") : text;
        return withSeed.ToString();
    }

    public static string BitRate(double? bitsPerSecond) =>
        bitsPerSecond switch
        {
            null => "-",
            >= 1e9 => Units.FormatNumber(bitsPerSecond.Value / 1e9) + " Gbit/s",
            >= 1e6 => Units.FormatNumber(bitsPerSecond.Value / 1e6) + " Mbit/s",
            _ => Units.FormatNumber(bitsPerSecond.Value / 1e3) + " kbit/s",
        };
}
