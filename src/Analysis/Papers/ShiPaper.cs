using HierCache.Analysis.Charting;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

internal sealed class ShiPaper : Paper
{
    private static readonly string[] Policies = ["lru", "lfu", "gds"];
    private static readonly double[] Sizes = [0.05, 0.2, 1, 5, 20];

    protected override string Citation =>
        "Shi, Yao, Wei and Tao, \"Cost-benefit Analysis of the Web Hierarchy Caching Model\"";

    protected override string Scale =>
        $"The paper gives neither its workload's size nor its caches'. These runs take {Requests:N0} ProWGen requests, and caches of 0.05% to 20% of its bytes.";

    private int Requests => Full ? 5_000_000 : 1_000_000;

    protected override async Task RunAsync()
    {
        var basis = Load("shi").With($"workload.prowgen.requests={Requests}");
        var results = await ReplayEach(
            from lower in Policies
            from upper in Policies
            from size in Sizes
            select (Lower: lower, Upper: upper, Size: size),
            one =>
                basis.With(
                    $"levels.lower.policy={one.Lower}",
                    $"levels.upper.policy={one.Upper}",
                    $"levels.*.capacity={one.Size}%"
                )
        );

        foreach (
            var (number, name, cost) in new (int, string, Func<RunResult, double>)[]
            {
                (2, "RRC", result => result.Rrc),
                (3, "RBC", result => result.Rbc),
            }
        )
        {
            foreach (var (panel, lower) in "abc".Zip(Policies))
            {
                var claimedWorst = name == "RBC" && lower == "gds";
                var agreeing = Sizes.Count(size =>
                    Policies.MinBy(upper => (claimedWorst ? -1 : 1) * cost(results[(lower, upper, size)])) == "gds"
                );
                Check(
                    $"Figure {number}{panel}",
                    $"{name} under {lower}, with lru / lfu / gds above",
                    $"gds is {(claimedWorst ? "worst" : "best")}",
                    $"at {agreeing} of {Sizes.Length} sizes; at 1%: {string.Join(" / ", Policies.Select(upper => cost(results[(lower, upper, 1)]).ToString("0.000")))}",
                    agreeing == Sizes.Length
                );
                Figures.Add(
                    new Chart(
                        $"Figure {number}{panel}: {name} with {lower} at the lower level",
                        Axis.Log("Each cache's size (% of distinct bytes)"),
                        new Axis($"{name} (1: all from the origin)"),
                        [
                            .. Policies.Select(upper =>
                                Series.Of(
                                    $"{lower}-{upper}",
                                    Sizes,
                                    size => size,
                                    size => cost(results[(lower, upper, size)])
                                )
                            ),
                        ]
                    )
                );
            }
        }

        Notes.Add(
            "The paper prints no numbers, only curves and their order. GDS favours small objects, which can cost bytes where it saves requests."
        );
    }
}
