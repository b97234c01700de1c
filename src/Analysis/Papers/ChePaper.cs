using HierCache.Analysis.Charting;
using HierCache.Analysis.Models;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

internal sealed class ChePaper : Paper
{
    private static readonly int[] Roots = [800, 1200, 1600, 2000];

    protected override string Citation =>
        "Che, Wang and Tung, \"Analysis and Design of Hierarchical Web Caching Systems\"";

    protected override string Scale =>
        $"The paper's caches and objects. It does not say how long it simulated; each replay here has {Requests:N0} requests.";

    private int Requests => Full ? 40_000_000 : 4_000_000;

    protected override async Task RunAsync()
    {
        var basis = Load("che");
        Scenario With(double alpha, int shift, int root, string placement = "lce") =>
            basis.With(
                $"workload.zipf.requests={Requests}",
                $"workload.zipf.alpha={alpha}",
                $"workload.zipf.shift={shift}",
                $"levels.root.capacity={root} objects",
                $"placement={placement}"
            );
        var cases = (
            from shift in (int[])[0, 300]
            from alpha in (double[])[1, 0.6]
            from root in Roots
            select (Alpha: alpha, Shift: shift, Root: root)
        ).ToList();
        var filtering = ReplayEach([0, 300], shift => With(1, shift, 1200, "filter"), withStreams: true);
        var replays = await ReplayEach(cases, one => With(one.Alpha, one.Shift, one.Root), withStreams: true);
        var models = cases.ToDictionary(
            one => one,
            one => Predictor.Predict(With(one.Alpha, one.Shift, one.Root), Cancel)
        );

        foreach (var (source, results) in new[] { ("model", models), ("replay", replays) })
        {
            Compare(
                "III-A",
                $"Edge's time at alpha 1 / 0.6, {source}",
                [151, 102.6],
                [TimeOf(results[(1, 0, 1200)], 0), TimeOf(results[(0.6, 0, 1200)], 0)],
                " s"
            );
            Compare("IV-C", $"Time of a root of 1,200, {source}", 332.4, TimeOf(results[(1, 0, 1200)], 1), " s");
        }

        foreach (var group in cases.GroupBy(one => one.Shift))
        {
            var (figure, kind) = group.Key == 0 ? ("Figure 3", "equal") : ("Figure 4", "shifted");
            var worst = group.Max(one => Math.Abs(((1 - models[one].HitRatio) / (1 - replays[one].HitRatio)) - 1));
            Check(
                figure,
                $"Model's error in the miss ratio, {kind} popularity",
                "under 2%",
                $"at most {worst * 100:0.00}%",
                worst < 0.02
            );

            var peaks = group.Max(one =>
                Math.Abs(
                    (
                        1
                        / (
                            Math.E
                            * TimeOf(models[one], 1)
                            * models[one].Model!.Objects!.Max(objects => objects.MissRates[1])
                        )
                    ) - 1
                )
            );
            Check(
                figure,
                "1/(e x time) against the root's peak miss rate",
                "within 15%",
                $"within {peaks * 100:0}%",
                peaks < 0.15
            );
            Figures.AddRange(
                group
                    .GroupBy(one => one.Alpha)
                    .Select(panel =>
                        Charts.MissRates(
                            $"{figure}: miss rates at alpha {panel.Key}, {kind} popularity (lines: model; dots: replay)",
                            [
                                Charts.Modelled("edges", models[panel.First()].Model!, 0),
                                Charts.Replayed("", replays[panel.First()], 0) with
                                {
                                    Dots = true,
                                },
                                .. panel.SelectMany(one =>
                                    (Series[])
                                        [
                                            Charts.Modelled($"root of {one.Root:N0}", models[one].Model!, 1),
                                            Charts.Replayed("", replays[one], 1) with
                                            {
                                                Dots = true,
                                            },
                                        ]
                                ),
                            ]
                        )
                    )
            );
        }

        foreach (var (shift, filter) in await filtering)
        {
            var kind = shift == 0 ? "equal" : "shifted";
            var doubled = Predictor.Predict(With(1, shift, 2400), Cancel);
            Check(
                "Figure 5",
                $"Miss ratio of Filter at 1,200 against LCE at 2,400, {kind}",
                "very close",
                $"{1 - filter.HitRatio:0.000} against {1 - doubled.HitRatio:0.000}",
                1 - filter.HitRatio < 1.05 * (1 - doubled.HitRatio)
            );
            var matching = Enumerable
                .Range(24, 60)
                .Select(step => 50 * step)
                .First(root => Predictor.Predict(With(1, shift, root), Cancel).HitRatio >= filter.HitRatio);
            Compare("IV-C", $"Root saved by Filter, {kind}", 50, 100 * (1 - (1200.0 / matching)), "%", about: true);
            Figures.Add(
                Charts.MissRates(
                    $"Figure 5: the root's miss rates, {kind} popularity",
                    [
                        Charts.Modelled("LCE, root of 1,200", models[(1, shift, 1200)].Model!, 1),
                        Charts.Modelled("LCE, root of 2,400", doubled.Model!, 1),
                        Charts.Replayed("Filter, root of 1,200", filter, 1),
                    ]
                )
            );
        }

        Compare("IV-C", "Root's time under Filter", 1875, TimeOf((await filtering)[0], 1), " s");
        Notes.Add(
            "Equation 13 prints the mean request interval where the mean miss interval of equation 9 is needed; the model uses the latter."
        );
        Notes.Add(
            "The paper does not give Filter's smoothing or what a cache does before it has a time, and the root's time under Filter depends on both."
        );
    }

    private static double TimeOf(RunResult result, int level) => result.Levels[level].CharacteristicTime!.Value;
}
