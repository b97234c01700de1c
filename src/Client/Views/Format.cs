using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>Figures as tables show them.</summary>
internal static class Format
{
    public static string Percent(double ratio) => $"{ratio * 100:0.0}%";

    public static string Percent(double part, double whole) => whole == 0 ? "-" : Percent(part / whole);

    public static string Count(double count) => $"{count:N0}";

    public static string Bytes(double bytes) => Units.FormatBytes(bytes);

    public static string Seconds(double? seconds) => seconds is { } time ? Units.FormatSeconds(time) : "-";

    public static string Capacity(string written) =>
        Units.Capacity(written) is { } capacity ? Units.Format(capacity).Replace("objects", "obj") : written;

    /// <summary>With its seed, even if it left that to the default.</summary>
    public static string Scenario(ScenarioText text) =>
        (text.Root["seed"] is null ? text.Set("seed=1") : text).ToString();

    public static string BitRate(double? bits) =>
        bits switch
        {
            null => "-",
            >= 1e9 => $"{Units.Short(bits.Value / 1e9)} Gbit/s",
            >= 1e6 => $"{Units.Short(bits.Value / 1e6)} Mbit/s",
            _ => $"{Units.Short(bits.Value / 1e3)} kbit/s",
        };
}
