using System.Net;
using System.Text;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Results;

namespace HierCache.Client.Output;

/// <summary>Writes blocks as one page that opens offline. It has no script, and every piece of text passes through <see cref="Text"/>.</summary>
internal sealed class HtmlReport
{
    // A wider family shows its first children and the number of the rest.
    private const int MostChildren = 8;

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 1200px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
        h1 { font-size: 1.5rem; line-height: 1.3 } h2 { font-size: 1.15rem; margin-top: 2rem }
        .scroll { overflow-x: auto; margin: 1rem 0 } table { border-collapse: collapse; overflow-wrap: normal }
        th, td { padding: .3rem .8rem; border-bottom: 1px solid #d8dde3; text-align: left } th { border-bottom-color: #1b1f24 }
        .figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
        figure { display: inline-block; vertical-align: top; width: 580px; max-width: 100%; margin: 1rem 1rem 0 0 }
        figcaption { font-weight: 600 } svg { width: 100%; height: auto }
        pre { background: #f3f5f7; padding: 1rem; overflow-x: auto } .warning { border-left: 4px solid #e69f00; padding-left: .8rem }
        .family { display: flex; gap: 4px } .branch { flex: 1 1 auto; display: flex; flex-direction: column; gap: 4px; overflow-wrap: normal }
        .cache { border: 1px solid #8a949e; border-radius: 4px; padding: .3rem .5rem; font-size: 13px; text-align: center; white-space: nowrap }
        """;

    private readonly StringBuilder _page = new();
    private int _charts;

    public static string Write(string title, IView view)
    {
        var report = new HtmlReport();
        report._page.Append(
            $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{Text(title)}</title><style>{Style}</style></head><body>

            """
        );
        foreach (var block in view.ToBlocks())
            report.Add(block);
        foreach (var warning in view.Warnings)
            report._page.Append($"<p class=\"warning\">Warning: {Text(warning)}</p>\n");
        foreach (var block in view.ToReportBlocks())
            report.Add(block);
        return report._page.Append($"<p>Made by {Text(title)}.</p></body></html>\n").ToString();
    }

    private static string Text(string text) => WebUtility.HtmlEncode(Terminal.Printable(text));

    private static string Rows(Table table, string tag, IEnumerable<IReadOnlyList<string>> rows) =>
        string.Concat(
            rows.Select(row =>
                $"<tr>{string.Concat(row.Select((cell, column) => $"<{tag}{(column < table.TextColumns ? "" : " class=\"figure\"")}>{Text(cell)}</{tag}>"))}</tr>\n"
            )
        );

    private static string Family(ILookup<string?, CacheResult> children, string? parent, int room)
    {
        var shown = children[parent].Take(Math.Max(2, Math.Min(MostChildren, room))).ToList();
        var rest = children[parent].Count() - shown.Count;
        return shown.Count == 0
            ? ""
            : "<div class=\"family\">"
                + string.Concat(
                    shown.Select(cache =>
                    {
                        var load = cache.RequestsPerSecond is { } rate
                            ? $"{Units.Short(rate)} requests/s"
                            : $"{cache.Requests:N0} requests";
                        return $"<div class=\"branch\"><div class=\"cache\" style=\"background: linear-gradient(to right, #b9dff5 {cache.HitRatio * 100:0.#}%, #fff 0)\">"
                            + $"<b>{Text(cache.Name)}</b><br>{load}<br>{cache.HitRatio * 100:0.0}% hits</div>{Family(children, cache.Name, room / shown.Count)}</div>";
                    })
                )
                + (rest > 0 ? $"<div class=\"branch\"><div class=\"cache\">and {rest:N0}<br>more</div></div>" : "")
                + "</div>";
    }

    private void Add(Block block) =>
        _page
            .Append(
                block switch
                {
                    Headline(var text) => $"<h1>{Text(text)}</h1>",
                    Heading(var text) => $"<h2>{Text(text)}</h2>",
                    Paragraph(var text) => $"<p>{Text(text)}</p>",
                    Listing(var text) => $"<pre>{string.Join('\n', text.Split('\n').Select(Text))}</pre>",
                    Table table =>
                        $"<div class=\"scroll\"><table><thead>{Rows(table, "th", [table.Header])}</thead><tbody>{Rows(table, "td", table.Rows)}</tbody></table></div>",
                    Tree(var caches) =>
                        $"<div class=\"scroll\">{Family(caches.ToLookup(cache => cache.Parent), null, room: 16)}</div>",
                    Figure(var chart) =>
                        $"<figure><figcaption>{Text(chart.Title)}</figcaption>{SvgChart.Draw(chart, ++_charts)}</figure>",
                    Shares shares =>
                        $"<figure><figcaption>{Text(shares.Title)}</figcaption>{SvgChart.Draw(shares, ++_charts)}</figure>",
                    _ => throw new ArgumentException($"no HTML for {block.GetType().Name}", nameof(block)),
                }
            )
            .Append('\n');
}
