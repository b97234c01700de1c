using System.Net;
using System.Text;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Results;

namespace HierCache.Client.Output;

/// <summary>
/// Renders blocks as one page that opens offline. The page has no script, and every piece of text passes through
/// <see cref="Escape"/>.
/// </summary>
internal sealed class HtmlReport
{
    // The tree diagram is about this many caches wide. It shows a cache's first children, and counts the rest.
    private const int TreeWidth = 16;
    private const int MinChildrenShown = 2;
    private const int MaxChildrenShown = 8;

    private const string Style =
        "body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; "
        + "max-width: 1200px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }\n"
        + "h1 { font-size: 1.5rem; line-height: 1.3 } "
        + "h2 { font-size: 1.15rem; margin-top: 2rem }\n"
        + ".scroll { overflow-x: auto; margin: 1rem 0 } "
        + "table { border-collapse: collapse; overflow-wrap: normal }\n"
        + "th, td { padding: .3rem .8rem; border-bottom: 1px solid #d8dde3; text-align: left } "
        + "th { border-bottom-color: #1b1f24 }\n"
        + ".figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }\n"
        + "figure { display: inline-block; vertical-align: top; width: 580px; max-width: 100%; "
        + "margin: 1rem 1rem 0 0 }\n"
        + "figcaption { font-weight: 600 } "
        + "svg { width: 100%; height: auto }\n"
        + "pre { background: #f3f5f7; padding: 1rem; overflow-x: auto } "
        + ".warning { border-left: 4px solid #e69f00; padding-left: .8rem }\n"
        + ".family { display: flex; gap: 4px } "
        + ".branch { flex: 1 1 auto; display: flex; flex-direction: column; gap: 4px; overflow-wrap: normal }\n"
        + ".cache { border: 1px solid #8a949e; border-radius: 4px; padding: .3rem .5rem; "
        + "font-size: 13px; text-align: center; white-space: nowrap }";

    private const string ContentSecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'";

    private readonly StringBuilder _page = new();
    private int _chartCount;

    public static string Render(string title, IView view) => new HtmlReport().RenderPage(title, view);

    private static string Escape(string text) => WebUtility.HtmlEncode(Terminal.Printable(text));

    private string RenderPage(string title, IView view)
    {
        AppendHead(title);
        foreach (var block in view.ToBlocks())
            AppendBlock(block);
        foreach (var warning in view.Warnings)
            _page.Append($"<p class=\"warning\">Warning: {Escape(warning)}</p>\n");
        foreach (var block in view.ToReportBlocks())
            AppendBlock(block);
        _page.Append($"<p>Made by {Escape(title)}.</p></body></html>\n");
        return _page.ToString();
    }

    private void AppendHead(string title)
    {
        _page.Append("<!doctype html>\n");
        _page.Append("<html lang=\"en\"><head><meta charset=\"utf-8\">");
        _page.Append("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
        _page.Append($"<meta http-equiv=\"Content-Security-Policy\" content=\"{ContentSecurityPolicy}\">\n");
        _page.Append($"<title>{Escape(title)}</title><style>{Style}</style></head><body>\n");
    }

    private void AppendBlock(Block block)
    {
        switch (block)
        {
            case Headline(var text):
                _page.Append($"<h1>{Escape(text)}</h1>");
                break;
            case Heading(var text):
                _page.Append($"<h2>{Escape(text)}</h2>");
                break;
            case Paragraph(var text):
                _page.Append($"<p>{Escape(text)}</p>");
                break;
            case Listing(var text):
                AppendListing(text);
                break;
            case Table table:
                AppendTable(table);
                break;
            case TreeDiagram(var caches):
                AppendTree(caches);
                break;
            case Figure(var chart):
                AppendFigure(chart.Title, SvgChart.Draw(chart, NextChartNumber()));
                break;
            case BarChart chart:
                AppendFigure(chart.Title, SvgChart.Draw(chart, NextChartNumber()));
                break;
            default:
                throw new ArgumentException($"no HTML for {block.GetType().Name}", nameof(block));
        }

        _page.Append('\n');
    }

    private int NextChartNumber()
    {
        _chartCount++;
        return _chartCount;
    }

    private void AppendFigure(string title, string svg) =>
        _page.Append($"<figure><figcaption>{Escape(title)}</figcaption>{svg}</figure>");

    private void AppendListing(string text)
    {
        // Line by line, because Escape would spell out the line breaks.
        var lines = text.Split('\n').Select(Escape);
        _page.Append("<pre>").AppendJoin('\n', lines).Append("</pre>");
    }

    private void AppendTable(Table table)
    {
        _page.Append("<div class=\"scroll\"><table><thead>");
        AppendRow("th", table.Header, table.TextColumns);
        _page.Append("</thead><tbody>");
        foreach (var row in table.Rows)
            AppendRow("td", row, table.TextColumns);
        _page.Append("</tbody></table></div>");
    }

    private void AppendRow(string tag, IReadOnlyList<string> cells, int textColumns)
    {
        _page.Append("<tr>");
        foreach (var (column, cell) in cells.Index())
        {
            var attributes = column < textColumns ? "" : " class=\"figure\"";
            _page.Append($"<{tag}{attributes}>{Escape(cell)}</{tag}>");
        }

        _page.Append("</tr>\n");
    }

    private void AppendTree(IReadOnlyList<CacheResult> caches)
    {
        var cachesByParent = caches.ToLookup(cache => cache.Parent);
        _page.Append("<div class=\"scroll\">");
        AppendChildren(cachesByParent, parent: null, TreeWidth);
        _page.Append("</div>");
    }

    /// <summary>Draws the subtrees below <c>parent</c> side by side, in the space of <c>width</c> caches.</summary>
    private void AppendChildren(ILookup<string?, CacheResult> cachesByParent, string? parent, int width)
    {
        var children = cachesByParent[parent].ToList();
        if (children.Count == 0)
            return;

        var maxShown = Math.Clamp(width, MinChildrenShown, MaxChildrenShown);
        var shown = Math.Min(children.Count, maxShown);
        _page.Append("<div class=\"family\">");
        foreach (var child in children.Take(shown))
        {
            _page.Append("<div class=\"branch\">");
            AppendCache(child);
            AppendChildren(cachesByParent, child.Name, width / shown);
            _page.Append("</div>");
        }

        var hidden = children.Count - shown;
        if (hidden > 0)
            _page.Append($"<div class=\"branch\"><div class=\"cache\">and {hidden:N0}<br>more</div></div>");
        _page.Append("</div>");
    }

    /// <summary>A box that is shaded from the left in proportion to the cache's hit ratio.</summary>
    private void AppendCache(CacheResult cache)
    {
        var hitPercent = cache.HitRatio * 100;
        var background = $"linear-gradient(to right, #b9dff5 {hitPercent:0.#}%, #fff 0)";
        var load = cache.RequestsPerSecond is { } rate
            ? $"{Units.FormatNumber(rate)} requests/s"
            : $"{cache.Requests:N0} requests";
        _page.Append($"<div class=\"cache\" style=\"background: {background}\">");
        _page.Append($"<b>{Escape(cache.Name)}</b><br>{load}<br>{hitPercent:0.0}% hits</div>");
    }
}
