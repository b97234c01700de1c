using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

/// <summary>The relative costs of requests (RRC) and bytes (RBC) in two levels, under nine pairs of policies.</summary>
internal sealed class ShiPaper : Paper
{
    private static readonly string[] Policies = ["lru", "lfu", "gds"];
    private static readonly double[] SizesInPercent = [0.05, 0.2, 1, 5, 20];
    private static readonly Cost Rrc = new("RRC", result => result.Rrc);
    private static readonly Cost Rbc = new("RBC", result => result.Rbc);

    private Dictionary<Setup, RunResult> _results = [];

    protected override string Citation =>
        "Shi, Yao, Wei and Tao, \"Cost-benefit Analysis of the Web Hierarchy Caching Model\"";

    protected override string Scale =>
        "The paper gives neither its workload's size nor its caches'. "
        + $"These runs take {Requests:N0} ProWGen requests, and caches of 0.05% to 20% of its bytes.";

    private int Requests => IsFullScale ? 5_000_000 : 1_000_000;

    protected override async Task RunAsync()
    {
        var basis = Load("shi").With($"workload.prowgen.requests={Requests}");
        var setups =
            from lower in Policies
            from upper in Policies
            from size in SizesInPercent
            select new Setup(lower, upper, size);
        _results = await ReplayEachAsync(setups, setup => setup.ApplyTo(basis));

        Figure2RequestCost();
        Figure3ByteCost();
        Notes.Add(
            "The paper prints no numbers, only curves and their order. "
                + "GDS favours small objects, which can cost bytes where it saves requests."
        );
    }

    private void Figure2RequestCost()
    {
        Panel("Figure 2a", Rrc, lower: "lru");
        Panel("Figure 2b", Rrc, lower: "lfu");
        Panel("Figure 2c", Rrc, lower: "gds");
    }

    private void Figure3ByteCost()
    {
        Panel("Figure 3a", Rbc, lower: "lru");
        Panel("Figure 3b", Rbc, lower: "lfu");
        Panel("Figure 3c", Rbc, lower: "gds", gdsIsWorst: true);
    }

    /// <summary>Compares the upper policies over one lower policy. The paper ranks GDS first or last in each.</summary>
    private void Panel(string figure, Cost cost, string lower, bool gdsIsWorst = false)
    {
        double CostOf(string upper, double size) => cost.Of(_results[new Setup(lower, upper, size)]);
        string? Best(double size) => Policies.MinBy(upper => CostOf(upper, size));
        string? Worst(double size) => Policies.MaxBy(upper => CostOf(upper, size));

        var agreeing = SizesInPercent.Count(size => (gdsIsWorst ? Worst(size) : Best(size)) == "gds");
        var atOnePercent = string.Join(" / ", Policies.Select(upper => CostOf(upper, 1).ToString("0.000")));
        var what = $"{cost.Name} under {lower}, with lru / lfu / gds above";
        var printed = gdsIsWorst ? "gds is worst" : "gds is best";
        var ours = $"at {agreeing} of {SizesInPercent.Length} sizes; at 1%: {atOnePercent}";
        Check(figure, what, printed, ours, holds: agreeing == SizesInPercent.Length);

        Series Curve(string upper) =>
            Series.Of($"{lower}-{upper}", SizesInPercent, size => size, size => CostOf(upper, size));
        var x = Axis.Log("Each cache's size (% of distinct bytes)");
        var y = new Axis($"{cost.Name} (1: all from the origin)");
        Draw($"{figure}: {cost.Name} with {lower} at the lower level", x, y, Policies.Select(Curve));
    }

    private sealed record Cost(string Name, Func<RunResult, double> Of);

    private sealed record Setup(string Lower, string Upper, double SizeInPercent)
    {
        public Scenario ApplyTo(Scenario basis) =>
            basis.With(
                $"levels.lower.policy={Lower}",
                $"levels.upper.policy={Upper}",
                $"levels.*.capacity={SizeInPercent}%"
            );
    }
}
