using System.Text.RegularExpressions;
using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Axis = HierCache.Analysis.Charting.Axis;

namespace HierCache.Client.Output;

/// <summary>Draws charts with OxyPlot. <c>number</c> keeps the ids of a page's charts apart.</summary>
internal static partial class SvgChart
{
    private const int Width = 580;
    private const int FewPoints = 16;

    // Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes and markers differ too.
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"],
        OxyColor.Parse
    );
    private static readonly LineStyle[] Dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.DashDot, LineStyle.Dot];
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Diamond,
        MarkerType.Triangle,
    ];

    public static string Draw(Chart chart, int number)
    {
        bool Fits(double value, Axis axis) => double.IsFinite(value) && (!axis.IsLog || value > 0);
        var drawn = chart
            .Series.Select(series =>
                series with
                {
                    Points = [.. series.Points.Where(point => Fits(point.X, chart.X) && Fits(point.Y, chart.Y))],
                }
            )
            .ToList();
        var points = drawn.SelectMany(series => series.Points).ToList();
        var model = NewModel();
        model.Axes.Add(ToAxis(chart.X, AxisPosition.Bottom, points.ConvertAll(point => point.X)));
        model.Axes.Add(ToAxis(chart.Y, AxisPosition.Left, points.ConvertAll(point => point.Y)));

        var style = -1;
        foreach (var series in drawn)
        {
            style += series.Dots && style >= 0 ? 0 : 1;
            var line = new LineSeries
            {
                Title = series.Name == "" || drawn.Count == 1 ? null : Label(series.Name),
                Color = Colours[style % Colours.Length],
                StrokeThickness = 2,
                LineStyle = series.Dots ? LineStyle.None : Dashes[style % Dashes.Length],
                MarkerType =
                    series.Dots || (series.Points.Count <= FewPoints && !drawn.Exists(other => other.Dots))
                        ? Markers[style % Markers.Length]
                        : MarkerType.None,
                MarkerFill = Colours[style % Colours.Length],
                MarkerSize = series.Dots && series.Points.Count > FewPoints ? 2 : 3.5,
            };
            line.Points.AddRange(series.Points.Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(line);
        }

        return Export(model, 330 + (10 * model.Series.Count(series => series.Title is not null)), number);
    }

    public static string Draw(Shares shares, int number)
    {
        var model = NewModel();
        var rows = new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            GapWidth = 0.4,
            TickStyle = TickStyle.None,
        };
        rows.Labels.AddRange(shares.Rows.Select(row => Label(row.Name)));
        model.Axes.Add(rows);
        model.Axes.Add(ToAxis(Axis.Percent("Share of all"), AxisPosition.Bottom, [0]));
        foreach (var (index, name) in shares.Measures.Index())
        {
            var bars = new BarSeries
            {
                Title = name,
                FillColor = Colours[index],
                BaseValue = 0,
            };
            bars.Items.AddRange(shares.Rows.Select(row => new BarItem(row.Values[index])));
            model.Series.Add(bars);
        }

        return Export(model, Math.Max(240, 110 + (40 * shares.Rows.Count)), number);
    }

    // OxyPlot would take ^{ and _{ for superscripts and subscripts.
    private static string Label(string text) =>
        Terminal
            .Printable(text.Length > 60 ? text[..60] + "..." : text)
            .Replace("{", " {")
            .Replace('\uFFFE', '?')
            .Replace('\uFFFF', '?');

    private static PlotModel NewModel() =>
        new()
        {
            Background = OxyColors.White,
            DefaultFont = "Helvetica",
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new OxyThickness(8, 8, 24, 8),
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomLeft,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendSymbolLength = 28,
                    LegendItemSpacing = 20,
                    LegendLineSpacing = 8,
                    LegendPadding = 10,
                },
            },
        };

    private static OxyPlot.Axes.Axis ToAxis(Axis axis, AxisPosition position, List<double> values)
    {
        var least = values.DefaultIfEmpty(1).Min();
        var most = values.DefaultIfEmpty(1).Max();
        OxyPlot.Axes.Axis made = axis.IsLog
            ? new RoundLogAxis(axis.Scale == Scale.Bytes || (most <= 4096 && values.TrueForAll(double.IsPow2)))
            : new LinearAxis();
        (made.Position, made.Title, made.AxisTitleDistance, made.MinorTickSize) = (position, Label(axis.Label), 14, 0);
        made.IntervalLength = position == AxisPosition.Left ? 36 : 60;
        made.MajorGridlineStyle = LineStyle.Solid;
        made.MajorGridlineColor = OxyColor.Parse("#E6E9EC");
        made.MinimumPadding = 0.02;
        made.MaximumPadding = 0.04;
        if (!axis.IsLog && least >= 0 && least < 0.6 * most && (position == AxisPosition.Left || least == 0))
            made.Minimum = 0;
        made.LabelFormatter = value =>
            axis.Scale switch
            {
                Scale.Share => $"{value * 100:0.##}",
                Scale.Bytes => Units.FormatBytes(value),
                _ => Math.Abs(value) is >= 1e7 or (> 1e-15 and < 1e-4) ? $"{value:0.#e0}" : $"{value:#,0.######}",
            };
        return made;
    }

    private static string Export(PlotModel model, int height, int number)
    {
        var svg = SvgExporter.ExportToString(model, Width, height, isDocument: false, new RoomyText(Width, height));
        svg = svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
            .Replace("<svg ", $"<svg role=\"img\" viewBox=\"0 0 {Width} {height}\" ");

        // OxyPlot measures text only for a font that it knows by name; the others are for machines without it.
        return ClipId()
            .Replace(
                svg.Replace("font-family=\"Helvetica\"", "font-family=\"Helvetica, Arial, sans-serif\""),
                $"$1chart{number}-"
            );
    }

    [GeneratedRegex("(<clipPath id=\"|clip-path=\"url\\(#)")]
    private static partial Regex ClipId();

    /// <summary>A log axis with at most about seven labels, at powers of ten or of two. OxyPlot's own may crowd them or have none.</summary>
    private sealed class RoundLogAxis(bool binary) : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            var radix = binary ? 2 : 10;
            var first = (int)Math.Floor(Math.Log(ClipMinimum, radix));
            var last = (int)Math.Ceiling(Math.Log(ClipMaximum, radix));
            var stride = Math.Max(1, (int)Math.Ceiling((last - first - 1) / 7.0));
            double[] steps = binary || last - first > 3 ? [1] : [1, 2, 5];
            majorLabelValues = majorTickValues = [
                .. Enumerable
                    .Range(first, last - first + 1)
                    .Where(power => power % stride == 0)
                    .SelectMany(power => steps.Select(step => step * Math.Pow(radix, power)))
                    .Where(tick => tick >= ClipMinimum && tick <= ClipMaximum),
            ];
            minorTickValues = [];
        }
    }

#pragma warning disable CS0618 // It is obsolete for writing PDF, but is still what the SVG exporter measures with.
    /// <summary>Browsers draw text wider than OxyPlot measures it, which would cut a legend short.</summary>
    private sealed class RoomyText(double width, double height) : PdfRenderContext(width, height, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            var size = base.MeasureText(text, fontFamily, fontSize, fontWeight);
            return new OxySize(1.3 * size.Width, size.Height);
        }
    }
#pragma warning restore CS0618
}
