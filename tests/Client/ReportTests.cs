using System.Text;

namespace HierCache.Tests.Client;

[Trait("Category", "Slow")]
public sealed class ReportTests : IDisposable
{
    private const string Hostile = "</svg><script>alert(1)</script>";

    private const string CountVisibleCharts = """
        [...document.querySelectorAll('figure > svg')].filter(svg => svg.getBoundingClientRect().height > 100).length
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Reports_open_offline_with_their_charts_and_users_text_stays_text()
    {
        var trace = WriteTraceEndingInHostileLine();
        string[] che = ["che", "--set", "workload.zipf.requests=50000", "--set", $"levels.edge.name={Hostile}"];
        string[] run = ["run", .. che, "--in-process"];
        string[] predict = ["predict", "hybrid", "--set", $"levels.regional.name={Hostile}"];
        string[] sweep = ["sweep", .. che, "--vary", "levels.root.capacity=1MB..4MB:x2", "--vary", "placement=lce,lcd"];
        (string[] Command, int ChartCount, string ChartTitle)[] reports =
        [
            (run, 4, "Miss rate by rank (lines: model; dots: replay)"),
            (predict, 3, "Latency against the size of the groups"),
            (sweep, 3, "Hit ratio against levels.root.capacity"),
            (["analyze", trace], 2, "Hit ratio of one LRU cache"),
        ];

        await using var browser = await Browser.OpenAsync();
        var requested = new List<string>();
        browser.Page.Request += (_, request) => requested.Add(request.Url);
        foreach (var (command, chartCount, chartTitle) in reports)
        {
            var path = _scratch.PathOf($"{command[0]}.html");
            var ended = await Child.RunConsole([.. command, "--report", path]);
            Assert.Equal(0, ended.Code);
            await browser.Page.GotoAsync(new Uri(path).AbsoluteUri);

            var text = await browser.Page.InnerTextAsync("body");
            Assert.Contains(Hostile, text);
            Assert.Contains(chartTitle, text);
            var hasScenario = command[0] != "analyze";
            Assert.Equal(hasScenario, text.Contains("seed: 1"));
            Assert.Equal(0, await browser.Page.Locator("script").CountAsync());
            Assert.Equal(chartCount, await browser.Page.EvaluateAsync<int>(CountVisibleCharts));
        }

        Assert.Empty(browser.Errors);

        // Each report loaded nothing but itself.
        Assert.Equal(reports.Length, requested.Count);
    }

    private string WriteTraceEndingInHostileLine()
    {
        var trace = new StringBuilder();
        for (var time = 0; time < 500; time++)
        {
            var id = time % (1 + (time % 40));
            var size = 100 + id;
            trace.Append($"{time} {id} {size}\n");
        }

        trace.Append($"{Hostile}\n");
        return _scratch.Write(trace.ToString());
    }
}
