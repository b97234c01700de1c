using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

internal sealed class LiPaper : Paper
{
    private static readonly string[] Placements = ["lce", "prob", "lcd", "opt"];

    protected override string Citation =>
        "Li, Chan, Wang, Chen and Lu, \"Cache Placement Optimization in Hierarchical Networks\"";

    protected override string Scale =>
        $"The paper's 10,000 objects. It does not say how long it simulated; each replay here has {Requests:N0} requests.";

    private int Requests => Full ? 6_000_000 : 900_000;

    protected override async Task RunAsync()
    {
        var basis = Load("li").With($"workload.zipf.requests={Requests}");
        var bySize = await FigureAsync(
            3,
            basis,
            new Axis("Each cache's size (% of all objects)"),
            [0.25, 0.5, 0.75, 1, 1.25, 1.5],
            size => $"levels.0.capacity={size}%"
        );
        foreach (
            var (placement, hits, hops) in new (string, double[], double[])[]
            {
                ("lce", [0.2, 0.4], [5, 3.6]),
                ("opt", [0.37, 0.53], [4.1, 2.8]),
            }
        )
        {
            RunResult[] ends = [bySize[(0.25, placement)], bySize[(1.5, placement)]];
            Compare(
                "Figure 3",
                $"{placement}: hit ratio at 0.25% / 1.5%",
                hits,
                ends.Select(result => result.HitRatio)
            );
            Compare("Figure 3", $"{placement}: hops at 0.25% / 1.5%", hops, ends.Select(result => result.MeanHops));
        }

        var gains = bySize
            .Where(entry => entry.Key.Placement == "opt")
            .Select(entry => 100 * ((entry.Value.HitRatio / bySize[(entry.Key.X, "lcd")].HitRatio) - 1))
            .ToList();
        Check(
            "Figure 3",
            "OPT's hit ratio above LCD's, at most sizes",
            "10 to 25%",
            $"{gains.Min():0} to {gains.Max():0}%",
            gains.Count(gain => gain is >= 10 and <= 25) > gains.Count / 2
        );

        var byDepth = await FigureAsync(4, basis, new Axis("Levels"), [2, 3, 4, 5, 6, 7], depth =>
            $"topology.random.depth={depth}"
        );
        Rises("Figure 4", "Hit ratio rises with the levels", byDepth, result => result.HitRatio);
        Rises("Figure 4", "Hops rise with the levels", byDepth, result => result.MeanHops);
        Rises(
            "Figure 5",
            "Hit ratio rises with alpha",
            await FigureAsync(5, basis, new Axis("Zipf alpha"), [0.65, 0.7, 0.75, 0.8, 0.85, 0.9], alpha =>
                $"workload.zipf.alpha={alpha}"
            ),
            result => result.HitRatio
        );
        Notes.Add(
            "The paper states no defaults. These runs take six levels, 1 to 3 children, alpha 0.9, caches of 1% and a probability of 0.2 for Prob."
        );
    }

    private async Task<Dictionary<(double X, string Placement), RunResult>> FigureAsync(
        int number,
        Scenario basis,
        Axis axis,
        double[] xs,
        Func<double, string> change
    )
    {
        var results = await ReplayEach(
            from x in xs
            from placement in Placements
            select (X: x, Placement: placement),
            one => basis.With(change(one.X), $"placement={one.Placement}")
        );
        foreach (
            var (y, figure) in new (Axis, Func<RunResult, double>)[]
            {
                (Axis.Percent("Hit ratio"), result => result.HitRatio),
                (new Axis("Mean hops"), result => result.MeanHops),
            }
        )
            Figures.Add(
                new Chart(
                    $"Figure {number}: {y.Label.Split(" (")[0].ToLower()}",
                    axis,
                    y,
                    [
                        .. Placements.Select(placement =>
                            Series.Of(placement, xs, x => x, x => figure(results[(x, placement)]))
                        ),
                    ]
                )
            );

        var ordered = xs.Count(x =>
            Placements.OrderBy(placement => results[(x, placement)].HitRatio).SequenceEqual(Placements)
        );
        Check(
            $"Figure {number}",
            "Hit ratios rank LCE < Prob < LCD < OPT",
            "everywhere",
            $"at {ordered} of {xs.Length} points",
            ordered == xs.Length
        );
        return results;
    }

    private void Rises(
        string where,
        string what,
        Dictionary<(double X, string Placement), RunResult> results,
        Func<RunResult, double> figure
    )
    {
        var rising = results
            .GroupBy(entry => entry.Key.Placement)
            .Count(curve =>
                curve.OrderBy(entry => entry.Key.X).SequenceEqual(curve.OrderBy(entry => figure(entry.Value)))
            );
        Check(where, what, "for all 4 placements", $"for {rising} of 4", rising == Placements.Length);
    }
}
