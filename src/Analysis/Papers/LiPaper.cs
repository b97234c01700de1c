using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

/// <summary>The OPT placement against LCE, Prob and LCD, as cache size, depth and popularity vary.</summary>
internal sealed class LiPaper : Paper
{
    /// <summary>From the lowest hit ratio to the highest, as the paper ranks them.</summary>
    private static readonly string[] Placements = ["lce", "prob", "lcd", "opt"];

    protected override string Citation =>
        "Li, Chan, Wang, Chen and Lu, \"Cache Placement Optimization in Hierarchical Networks\"";

    protected override string Scale =>
        "The paper's 10,000 objects. "
        + $"It does not say how long it simulated; each replay here has {Requests:N0} requests.";

    private int Requests => IsFullScale ? 6_000_000 : 900_000;

    protected override async Task RunAsync()
    {
        var basis = Load("li").With($"workload.zipf.requests={Requests}");
        await Figure3CacheSizeAsync(basis);
        await Figure4DepthAsync(basis);
        await Figure5AlphaAsync(basis);
        Notes.Add(
            "The paper states no defaults. "
                + "These runs take six levels, 1 to 3 children, alpha 0.9, caches of 1% "
                + "and a probability of 0.2 for Prob."
        );
    }

    private async Task Figure3CacheSizeAsync(Scenario basis)
    {
        double[] sizes = [0.25, 0.5, 0.75, 1, 1.25, 1.5];
        var sweep = await SweepAsync(basis, sizes, size => $"levels.0.capacity={size}%");
        DrawAndRank("Figure 3", new Axis("Each cache's size (% of all objects)"), sweep);
        CompareEnds(sweep, "lce", printedHitRatios: [0.2, 0.4], printedHops: [5, 3.6]);
        CompareEnds(sweep, "opt", printedHitRatios: [0.37, 0.53], printedHops: [4.1, 2.8]);
        CheckGainOverLcd(sweep);
    }

    private async Task Figure4DepthAsync(Scenario basis)
    {
        double[] depths = [2, 3, 4, 5, 6, 7];
        var sweep = await SweepAsync(basis, depths, depth => $"topology.random.depth={depth}");
        DrawAndRank("Figure 4", new Axis("Levels"), sweep);
        CheckRises("Figure 4", "Hit ratio rises with the levels", sweep, result => result.HitRatio);
        CheckRises("Figure 4", "Hops rise with the levels", sweep, result => result.MeanHops);
    }

    private async Task Figure5AlphaAsync(Scenario basis)
    {
        double[] alphas = [0.65, 0.7, 0.75, 0.8, 0.85, 0.9];
        var sweep = await SweepAsync(basis, alphas, alpha => $"workload.zipf.alpha={alpha}");
        DrawAndRank("Figure 5", new Axis("Zipf alpha"), sweep);
        CheckRises("Figure 5", "Hit ratio rises with alpha", sweep, result => result.HitRatio);
    }

    private async Task<PlacementSweep> SweepAsync(Scenario basis, double[] xs, Func<double, string> changeTo)
    {
        var cases = xs.SelectMany(x => Placements.Select(placement => (X: x, Placement: placement)));
        var results = await ReplayEachAsync(cases, run => basis.With(changeTo(run.X), $"placement={run.Placement}"));
        return new PlacementSweep(xs, results);
    }

    /// <summary>Every figure has the same two panels, and the same order of placements.</summary>
    private void DrawAndRank(string figure, Axis xAxis, PlacementSweep sweep)
    {
        Draw($"{figure}: hit ratio", xAxis, Axis.Percent("Hit ratio"), sweep.Curves(result => result.HitRatio));
        Draw($"{figure}: mean hops", xAxis, new Axis("Mean hops"), sweep.Curves(result => result.MeanHops));

        bool IsRankedAt(double x) =>
            Placements.OrderBy(placement => sweep[x, placement].HitRatio).SequenceEqual(Placements);
        var ranked = sweep.Xs.Count(IsRankedAt);
        var ours = $"at {ranked} of {sweep.Xs.Length} points";
        Check(figure, "Hit ratios rank LCE < Prob < LCD < OPT", "everywhere", ours, holds: ranked == sweep.Xs.Length);
    }

    private void CompareEnds(PlacementSweep bySize, string placement, double[] printedHitRatios, double[] printedHops)
    {
        var smallest = bySize[0.25, placement];
        var largest = bySize[1.5, placement];
        double[] hitRatios = [smallest.HitRatio, largest.HitRatio];
        double[] hops = [smallest.MeanHops, largest.MeanHops];
        Compare("Figure 3", $"{placement}: hit ratio at 0.25% / 1.5%", printedHitRatios, hitRatios);
        Compare("Figure 3", $"{placement}: hops at 0.25% / 1.5%", printedHops, hops);
    }

    private void CheckGainOverLcd(PlacementSweep bySize)
    {
        double GainAt(double size) => (bySize[size, "opt"].HitRatio / bySize[size, "lcd"].HitRatio) - 1;
        var gains = bySize.Xs.Select(GainAt).Select(Percent).ToList();
        var inRange = gains.Count(gain => gain is >= 10 and <= 25);
        var ours = $"{gains.Min():0} to {gains.Max():0}%";
        Check("Figure 3", "OPT's hit ratio above LCD's, at most sizes", "10 to 25%", ours, inRange > gains.Count / 2);
    }

    private void CheckRises(string figure, string what, PlacementSweep sweep, Func<RunResult, double> metric)
    {
        bool Rises(string placement) => sweep.Xs.OrderBy(x => metric(sweep[x, placement])).SequenceEqual(sweep.Xs);
        var rising = Placements.Count(Rises);
        Check(figure, what, "for all 4 placements", $"for {rising} of 4", holds: rising == Placements.Length);
    }

    /// <summary>Each placement's result at each value of one parameter. The values are in ascending order.</summary>
    private sealed class PlacementSweep(double[] xs, Dictionary<(double X, string Placement), RunResult> results)
    {
        public double[] Xs => xs;

        public RunResult this[double x, string placement] => results[(x, placement)];

        public IEnumerable<Series> Curves(Func<RunResult, double> metric) =>
            Placements.Select(placement => Series.Of(placement, xs, x => x, x => metric(this[x, placement])));
    }
}
