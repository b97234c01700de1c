namespace HierCache.Tests.Client;

public sealed class ReportTests : IDisposable
{
    private const string Hostile = "</svg><script>alert(1)</script>";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Reports_open_offline_with_their_charts_and_users_text_stays_text()
    {
        var trace = _scratch.Write(
            string.Concat(
                Enumerable
                    .Range(0, 500)
                    .Select(step => $"{step} {step % (1 + (step % 40))} {100 + (step % (1 + (step % 40)))}\n")
            )
                + Hostile
                + "\n"
        );
        string[] che = ["che", "--set", "workload.zipf.requests=50000", "--set", $"levels.edge.name={Hostile}"];
        (string[] Command, int Charts, string Chart)[] reports =
        [
            (["run", .. che, "--in-process"], 4, "Miss rate by rank (lines: model; dots: replay)"),
            (
                ["predict", "hybrid", "--set", $"levels.regional.name={Hostile}"],
                3,
                "Latency against the size of the groups"
            ),
            (
                ["sweep", .. che, "--vary", "levels.root.capacity=1MB..4MB:x2", "--vary", "placement=lce,lcd"],
                3,
                "Hit ratio against levels.root.capacity"
            ),
            (["analyze", trace], 2, "Hit ratio of one LRU cache"),
        ];

        await using var browser = await Browser.OpenAsync();
        var requested = new List<string>();
        browser.Page.Request += (_, request) => requested.Add(request.Url);
        foreach (var (command, charts, chart) in reports)
        {
            var path = _scratch.PathOf($"{command[0]}.html");
            Assert.Equal(0, (await Child.RunConsole([.. command, "--report", path])).Code);
            await browser.Page.GotoAsync(new Uri(path).AbsoluteUri);

            var text = await browser.Page.InnerTextAsync("body");
            Assert.Contains(Hostile, text);
            Assert.Contains(chart, text);
            Assert.Equal(command[0] != "analyze", text.Contains("seed: 1"));
            Assert.Equal(0, await browser.Page.Locator("script").CountAsync());
            Assert.Equal(
                charts,
                await browser.Page.EvaluateAsync<int>(
                    "[...document.querySelectorAll('figure > svg')].filter(svg => svg.getBoundingClientRect().height > 100).length"
                )
            );
        }

        Assert.Empty(browser.Errors);
        Assert.Equal(reports.Length, requested.Count);
    }
}
