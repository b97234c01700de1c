namespace HierCache.Analysis.Charting;

internal enum Scale
{
    Plain,

    /// <summary>Values from 0 to 1, shown in percent.</summary>
    Share,
    Bytes,
}

/// <summary>The label names the unit, unless the scale does.</summary>
internal sealed record Axis(string Label, bool IsLog = false, Scale Scale = Scale.Plain)
{
    public static Axis Log(string label) => new(label, IsLog: true);

    public static Axis Percent(string label) => new($"{label} (%)", Scale: Scale.Share);

    public static Axis Size(string label) => new(label, IsLog: true, Scale.Bytes);
}

/// <summary>
/// A line, or with <c>Dots</c>, measurements to compare with the line before them, whose colour they take.
/// </summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, bool Dots = false)
{
    public static Series Of<T>(string name, IEnumerable<T> items, Func<T, double> x, Func<T, double?> y) =>
        new(name, [.. items.Select(item => (x(item), y(item) ?? double.NaN))]);

    public Series AsDots() => this with { Dots = true };
}

/// <summary>A line chart as data. Drawing it is the report's job.</summary>
internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series);
