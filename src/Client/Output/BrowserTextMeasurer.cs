using OxyPlot;

namespace HierCache.Client.Output;

#pragma warning disable CS0618 // It is obsolete for writing PDF, but is still what the SVG exporter measures with.

/// <summary>Browsers draw text wider than OxyPlot measures it, which would cut a legend short.</summary>
internal sealed class BrowserTextMeasurer(double width, double height)
    : PdfRenderContext(width, height, OxyColors.White)
{
    private const double WidthFactor = 1.3;

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        var size = base.MeasureText(text, fontFamily, fontSize, fontWeight);
        return new OxySize(WidthFactor * size.Width, size.Height);
    }
}
