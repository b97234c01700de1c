using HierCache.Analysis.Papers;
using HierCache.Caching;
using HierCache.Client.Output;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Synthetic;

namespace HierCache.Tests.Simulation.Sweeps;

public class SweepTests
{
    [Theory]
    [InlineData("a=lru, gds", "lru|gds")]
    [InlineData("a=1..3,10", "1|2|3|10")]
    [InlineData("a=0.6..1:0.2", "0.6|0.8|1")]
    [InlineData("a=512KiB..2MiB:x2", "512KiB|1MiB|2MiB")]
    [InlineData("a=100..300 objects:100", "100 objects|200 objects|300 objects")]
    [InlineData("a=1%..9%:x3", "1%|3%|9%")]
    [InlineData("a={ name: prob, probability: 0.1 },lce", "{ name: prob, probability: 0.1 }|lce")]
    [InlineData("a=../x.log", "../x.log")]
    public void Values_are_listed_or_given_as_ranges(string option, string values) =>
        Assert.Equal(values.Split('|'), Variation.Parse(option).Values);

    [Theory]
    [InlineData("a")]
    [InlineData("a=1,,2")]
    [InlineData("a=5..1")]
    [InlineData("a=1..9:0")]
    [InlineData("a=1MB..9MB")]
    [InlineData("a=1MB..9%:x2")]
    public void A_bad_list_is_refused(string option) => Assert.Throws<BadInputException>(() => Variation.Parse(option));

    [Fact]
    public void An_estimate_has_Student_s_interval() => Assert.Equal(2.484, Estimate.Of([1, 2, 3]).High - 2, 0.001);

    [Fact]
    public async Task Every_combination_runs_and_a_failed_one_costs_only_itself()
    {
        var text = Replays.Read("che", "workload.zipf.requests=20000").Text;
        Variation[] variations = [Variation.Parse("placement=lce,opt"), Variation.Parse("levels.root.policy=lru,gds")];
        var cells = await new Sweep(text, variations).RunAsync(new CellRunner(2), Replays.Cancel);

        Assert.Equal([true, true, true, false], cells.Select(cell => cell.Error is null));
        var alone = Replays.Run("che", "workload.zipf.requests=20000", "levels.root.policy=gds");
        Assert.Equal(Replays.Counts(alone), Replays.Counts(cells[1].Result));
    }

    [Fact]
    public async Task A_trace_is_parsed_once()
    {
        using var scratch = new Scratch();
        var trace = scratch.Write("0 1 10\n1 1 10\n");
        var runner = new CellRunner(1);
        var scenario = Replays.Read($"{{ levels: [{{ name: a, capacity: 100% }}], workload: {{ trace: '{trace}' }} }}");
        await runner.RunAsync(scenario, Replays.Cancel);
        File.Delete(trace);
        var second = await runner.RunAsync(scenario.With("levels.a.policy=fifo"), Replays.Cancel);
        Assert.Equal(1, second.Hits);
    }

    [Theory]
    [InlineData("che", "Time of a root of 1,200, model", "holds")]
    [InlineData("rodriguez", "Hit rates at 7 days", "differs")]
    [InlineData("williamson", "Hit ratio from 1 MB to 1 GB (in trend)", null)]
    [InlineData("shi", "RRC under lru, with lru / lfu / gds above", null)]
    [InlineData("li", "Hops rise with the levels", "holds")]
    public async Task A_paper_s_experiments_all_run(string paper, string claim, string? verdict)
    {
        var found = await Paper.ReproduceAsync(paper, new BriefRunner(), full: false, Replays.Cancel);
        Assert.Contains(found.Claims, one => one.What == claim && one.Verdict == (verdict ?? one.Verdict));
        Assert.All(found.Figures, figure => Assert.Contains("<polyline", SvgChart.Draw(figure, 1)));
    }

    /// <summary>Cuts every replay short, so that a paper takes seconds.</summary>
    private sealed class BriefRunner() : CellRunner(2)
    {
        protected override Task<RunResult> ReplayAsync(Cell cell, int slot, CancellationToken cancel)
        {
            var isZipf = cell.Scenario.Source is ZipfSource;
            var fewRequests = isZipf ? "workload.zipf.requests=40000" : "workload.prowgen.requests=8000";
            var brief = cell.Scenario.With(fewRequests, "warmup=0");
            return base.ReplayAsync(cell with { Scenario = brief }, slot, cancel);
        }
    }
}
