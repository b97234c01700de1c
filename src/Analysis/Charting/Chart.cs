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

/// <summary><c>Dots</c> are measurements to be seen against a line; they take the colour of the line before them.</summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, bool Dots = false)
{
    public static Series Of<T>(string name, IEnumerable<T> items, Func<T, double> x, Func<T, double?> y) =>
        new(name, [.. items.Select(item => (x(item), y(item) ?? double.NaN))]);
}

/// <summary>A line chart as data. Drawing it is the report's job.</summary>
internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series);
