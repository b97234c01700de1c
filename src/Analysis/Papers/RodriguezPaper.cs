using HierCache.Analysis.Charting;
using HierCache.Analysis.Models;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

internal sealed class RodriguezPaper : Paper
{
    private static readonly Axis Milliseconds = new("Time (ms)");
    private static readonly Axis GroupAxis = Axis.Log("Cooperating caches k");
    private static readonly int[] Groups = [1, 2, 4, 8, 16, 32, 64];

    protected override string Citation => "Rodriguez, Spanner and Biersack, \"Analysis of Web Caching Architectures\"";

    protected override string Scale =>
        $"The model at the paper's size: 250 M objects and 4,096 edges. The replays that confirm it use 64 edges and {Requests:N0} requests.";

    private int Requests => Full ? 20_000_000 : 2_000_000;

    protected override async Task RunAsync()
    {
        var basis = Load("rodriguez");
        Tables(basis);
        Schemes(basis);
        Reconsider("The same at alpha 1, 1,000 requests/s", () =>
        {
            var implied = basis.With("workload.zipf.alpha=1", $"workload.zipf.rate={1000 / 4096.0}");
            HitRateTable(implied);
            Schemes(implied);
        });
        await ConfirmAsync(Load("rodriguez-small").With($"workload.zipf.requests={Requests}"));
        Notes.Add(
            "Table I does not follow from the inputs that the paper states, but does from alpha 1 and 1,000 requests a second. Table II and the middle row of Table III follow from none that were tried; 111 GB is more than five days at 20 requests a second can fetch."
        );
        Notes.Add(
            "Where the paper speaks of \"an average popular document\", the figure here is the largest ratio over all popularities. Figures 6 and 15 take the mean over all requests."
        );
    }

    /// <summary>Sets bandwidths so that hierarchical caching loads the top national links to rho, and the international path to 0.95.</summary>
    private static Scenario Congested(Scenario basis, double rho)
    {
        var links = new RodriguezModel(basis).Result.Network!.Links;
        var national = links[^2].BitsPerSecond / rho;
        var international = links[^1].BitsPerSecond / 0.95;
        return basis.With(
            $"topology.oary.bandwidth={{ institutional: 100Mbps, regional: {national}bps, national: {national}bps, international: {international}bps }}"
        );
    }

    private static IEnumerable<PopularityPoint> Curve(RodriguezModel model) =>
        RodriguezPrediction.RequestRates.Select(model.At);

    private static double LargestRatio(
        RodriguezModel over,
        RodriguezModel under,
        Func<PopularityPoint, double?> figure
    ) =>
        Curve(over)
            .Zip(Curve(under), (first, second) => figure(first) / figure(second))
            .Where(ratio => ratio is { } known && double.IsFinite(known))
            .Max()
        ?? double.NaN;

    private static IEnumerable<double> HitRates(RunResult result) =>
        result.Levels.Select(level => 100 * (1 - ((double)level.ForwardedRequests / result.Requests)));

    private static double Connection(RunResult result) => 1000 * result.Network!.ConnectionTime.Mean;

    private static double Transmission(RunResult result) =>
        1000 * (result.Network!.TransmissionTime?.Mean ?? double.PositiveInfinity);

    private static double Regional(PopularityPoint point) => point.Crossings[1..4].Sum();

    private static double National(PopularityPoint point) => point.Crossings[4..7].Sum();

    private void Draw(
        string title,
        Axis y,
        Func<PopularityPoint, double?> figure,
        params (string Name, RodriguezModel Model)[] models
    ) => Figures.Add(Charts.ByPopularity(title, y, models.Select(entry => (entry.Name, Curve(entry.Model), figure))));

    private void HitRateTable(Scenario basis)
    {
        foreach (
            var (days, printed) in new (int, double[])[] { (7, [40, 59, 78]), (10, [42, 61, 79]), (15, [44, 63, 81]) }
        )
            Compare(
                "Table I",
                $"Hit rates at {days} days",
                printed,
                HitRates(new RodriguezModel(basis.With($"workload.updatePeriod={days}d")).Result),
                "%"
            );
    }

    private void Schemes(Scenario basis)
    {
        var quiet = Congested(basis, 0.3);
        var busy = Congested(basis, 0.8);
        var hierarchical = new RodriguezModel(busy);
        var distributed = new RodriguezModel(RodriguezPrediction.Distributed(busy));
        TwoSchemes(quiet, hierarchical, distributed);
        Hybrids(quiet, busy, hierarchical, distributed);
    }

    private void Tables(Scenario basis)
    {
        HitRateTable(basis);
        RunResult With(params string[] changes) => new RodriguezModel(basis.With(changes)).Result;
        foreach (var (degree, printed) in new (int, double[])[] { (4, [6.4, 122]), (3, [2.7, 25]) })
        {
            var levels = With(
                "workload.updatePeriod=15d",
                "workload.zipf.rate=0.2",
                $"topology.oary.degree={degree}"
            ).Levels;
            Compare(
                "Table II",
                $"Regional / national load at O = {degree}",
                printed,
                levels.Skip(1).Select(level => level.RequestsPerSecond!.Value),
                "/s"
            );
        }

        foreach (
            var (rate, alpha, printed) in new (int, double, double[])[]
            {
                (1, 0.8, [3.6, 7, 10]),
                (20, 0.64, [111, 158, 369]),
                (100, 0.64, [316, 558, 759]),
            }
        )
        {
            var disks = ((int[])[5, 10, 15]).Select(days =>
                With(
                    $"workload.updatePeriod={days}d",
                    $"workload.zipf.rate={rate}",
                    $"workload.zipf.alpha={alpha}",
                    "workload.uncacheable=0"
                )
                    .Caches[0]
                    .HeldBytes / 1e9
            );
            Compare("Table III", $"Disk at {rate} requests/s, 5 / 10 / 15 days", printed, disks, " GB");
        }
    }

    private void TwoSchemes(Scenario quiet, RodriguezModel hierarchical, RodriguezModel distributed)
    {
        (string, RodriguezModel)[] both = [("hierarchical", hierarchical), ("distributed", distributed)];
        Draw("Figure 3: connection time", Milliseconds, point => 1000 * point.ConnectionTime, both);
        Compare(
            "Figure 3",
            "Connection time, distributed over hierarchical",
            1.5,
            LargestRatio(distributed, hierarchical, point => point.ConnectionTime),
            about: true
        );

        double[] Rates(RodriguezModel model) =>
            [.. model.Result.Network!.Links.Skip(1).Select(link => link.BitsPerSecond!.Value / 1e6)];
        Figures.Add(
            new Chart(
                "Figure 4: traffic on one link",
                new Axis("Height in the tree (links)"),
                Axis.Log("Traffic (Mbit/s)"),
                [
                    .. both.Select(entry =>
                        Series.Of(entry.Item1, Rates(entry.Item2).Index(), rate => rate.Index, rate => rate.Item)
                    ),
                ]
            )
        );
        Compare(
            "Figure 4",
            "Traffic, distributed over hierarchical: lowest / top national link",
            [2, 0.5],
            [Rates(distributed)[0] / Rates(hierarchical)[0], Rates(distributed)[5] / Rates(hierarchical)[5]],
            about: true
        );

        Draw(
            "Figure 5a: transmission time, rho 0.3",
            Milliseconds,
            point => 1000 * point.TransmissionTime,
            ("hierarchical", new(quiet)),
            ("distributed", new(RodriguezPrediction.Distributed(quiet)))
        );
        Draw("Figure 5b: transmission time, rho 0.8", Milliseconds, point => 1000 * point.TransmissionTime, both);
        Compare(
            "Figure 5",
            "Transmission time at rho 0.8, hierarchical over distributed",
            2.5,
            LargestRatio(hierarchical, distributed, point => point.TransmissionTime),
            about: true
        );

        var sizes = Enumerable.Range(0, 17).Select(step => 1000 * Math.Pow(10, step / 4.0)).ToList();
        double Total(RodriguezModel model, double size) =>
            Connection(model.Result) + (Transmission(model.Result) * size / model.MeanSize);
        Figures.Add(
            new Chart(
                "Figure 6: total latency",
                Axis.Size("Object's size"),
                Axis.Log("Time (ms)"),
                [.. both.Select(entry => Series.Of(entry.Item1, sizes, size => size, size => Total(entry.Item2, size)))]
            )
        );
        var crossing =
            hierarchical.MeanSize
            * (Connection(distributed.Result) - Connection(hierarchical.Result))
            / (Transmission(hierarchical.Result) - Transmission(distributed.Result));
        Check(
            "Figure 6",
            "Size from which distributed caching is faster",
            "200 kB",
            crossing > 0 ? $"{crossing / 1000:N0} kB" : "none",
            Math.Abs(crossing - 200_000) < 30_000
        );

        Draw(
            "Figure 7a: connection time, two edges only",
            Milliseconds,
            point => 1000 * point.HeterogeneousConnectionTime,
            both
        );
        Draw(
            "Figure 7b: transmission time, two edges only",
            Milliseconds,
            point => 1000 * point.HeterogeneousTransmissionTime,
            both
        );
        Compare(
            "Figure 7",
            "The same ratio as in Figure 3, for two edges only",
            2,
            LargestRatio(distributed, hierarchical, point => point.HeterogeneousConnectionTime),
            about: true
        );

        Draw("Figure 8a: the regional network", new Axis("Links crossed by a request"), point => Regional(point), both);
        Draw("Figure 8b: the national network", new Axis("Links crossed by a request"), point => National(point), both);
        var heavier = Curve(distributed)
            .Zip(Curve(hierarchical))
            .All(pair =>
                Regional(pair.First) >= Regional(pair.Second) - 1e-9
                && National(pair.First) >= National(pair.Second) - 1e-9
            );
        Check(
            "Figure 8",
            "Distributed caching uses more bandwidth",
            "in both networks",
            heavier ? "in both, at every popularity" : "not at every popularity",
            heavier
        );

        DrawLoads("Figure 9: load", ("hierarchical", hierarchical), ("distributed", distributed));
        Compare(
            "Figure 9",
            "Peak load: distributed edge / regional / national",
            [2, 64, 4096],
            [
                Curve(distributed).Max(point => point.Load[0]),
                .. ((int[])[1, 2]).Select(level => Curve(hierarchical).Max(point => point.Load[level])),
            ]
        );

        var disk = Curve(hierarchical)
            .Zip(Curve(distributed), (first, second) => (first.RequestRate, Ratio: first.Copies / second.Copies))
            .ToList();
        Figures.Add(
            new Chart(
                "Figure 10: disk space",
                Axis.Log("Object's requests a second, over all edges"),
                new Axis("Copies, hierarchical over distributed"),
                [new Series("ratio", disk)]
            )
        );
        Compare(
            "Figure 10",
            "Disk, hierarchical over distributed: unpopular / popular",
            [3, 1.016],
            [disk[0].Ratio, disk[^1].Ratio]
        );
    }

    private void DrawLoads(string title, params (string Name, RodriguezModel Model)[] models) =>
        Figures.Add(
            Charts.ByPopularity(
                title,
                Axis.Log("Requests for each one at an edge"),
                models.SelectMany(entry =>
                    entry.Model.Result.Levels.Select(
                        (level, index) =>
                            (
                                $"{entry.Name}: {level.Name}",
                                Curve(entry.Model),
                                (Func<PopularityPoint, double?>)(point => point.Load[index])
                            )
                    )
                )
            )
        );

    private void Hybrids(Scenario quiet, Scenario busy, RodriguezModel hierarchical, RodriguezModel distributed)
    {
        var calm = Groups.ToDictionary(
            group => group,
            group => new RodriguezModel(RodriguezPrediction.Hybrid(quiet, group))
        );
        var hybrid = Groups.ToDictionary(
            group => group,
            group => new RodriguezModel(RodriguezPrediction.Hybrid(busy, group))
        );
        Series ByGroup(string name, Dictionary<int, RodriguezModel> models, Func<RunResult, double> figure) =>
            Series.Of(name, Groups, group => group, group => figure(models[group].Result));
        (string, RodriguezModel)[] With(params int[] groups) =>
            [
                ("hierarchical", hierarchical),
                ("distributed", distributed),
                .. groups.Select(group => ($"hybrid, k = {group}", hybrid[group])),
            ];

        Figures.Add(
            new Chart(
                "Figure 11: connection time against k",
                GroupAxis,
                Milliseconds,
                [ByGroup("hybrid", hybrid, Connection)]
            )
        );
        Compare("Figure 11", "Best k for connection time", 4, Groups.MinBy(group => Connection(hybrid[group].Result)));
        Compare("Figure 11", "Connection time at k = 1", 390, Connection(hierarchical.Result), " ms", about: true);
        Draw("Figure 12: connection time", Milliseconds, point => 1000 * point.ConnectionTime, With(4));
        Compare(
            "Figure 12",
            "Connection time, hierarchical over k = 4",
            1.15,
            LargestRatio(hierarchical, hybrid[4], point => point.ConnectionTime),
            about: true
        );

        Figures.Add(
            new Chart(
                "Figure 13: transmission time against k",
                GroupAxis,
                Milliseconds,
                [ByGroup("rho 0.3", calm, Transmission), ByGroup("rho 0.8", hybrid, Transmission)]
            )
        );
        Compare(
            "Figure 13",
            "Best k for transmission time at rho 0.8",
            16,
            Groups.MinBy(group => Transmission(hybrid[group].Result))
        );
        Draw("Figure 14: transmission time, rho 0.8", Milliseconds, point => 1000 * point.TransmissionTime, With(16));
        Compare(
            "Figure 14",
            "Transmission time over k = 16: hierarchical / distributed",
            [2.9, 1.12],
            ((RodriguezModel[])[hierarchical, distributed]).Select(model =>
                LargestRatio(model, hybrid[16], point => point.TransmissionTime)
            ),
            about: true
        );

        var best = RodriguezPrediction.Of(busy).Model!.BestGroups!;
        Figures.Add(
            new Chart(
                "Figure 15: the best k",
                Axis.Size("Object's size"),
                new Axis("Cooperating caches k"),
                [Series.Of("best k", best, step => step.Size, step => step.Group)]
            )
        );
        Compare("Figure 15", "Best k for the smallest / largest objects", [4, 16], [best[0].Group, best[^1].Group]);
        double? Total(PopularityPoint point) => 1000 * (point.ConnectionTime + (20 * point.TransmissionTime));
        Draw("Figure 16: total latency of 200 kB", Milliseconds, Total, With(16));
        Compare(
            "Figure 16",
            "Latency of 200 kB over k = 16: hierarchical / distributed",
            [1.5, 1.5],
            ((RodriguezModel[])[hierarchical, distributed]).Select(model => LargestRatio(model, hybrid[16], Total)),
            about: true
        );

        Draw(
            "Figure 17a: the national network",
            new Axis("Links crossed by a request"),
            point => National(point),
            With(4, 16)
        );
        Draw(
            "Figure 17b: the regional network",
            new Axis("Links crossed by a request"),
            point => Regional(point),
            With(4, 16)
        );
        Compare(
            "Figure 17",
            "Regional bandwidth: hierarchical over k = 4 / k = 16 over hierarchical",
            [1.2, 1.3],
            [
                LargestRatio(hierarchical, hybrid[4], point => Regional(point)),
                LargestRatio(hybrid[16], hierarchical, point => Regional(point)),
            ],
            about: true
        );
        DrawLoads("Figure 18: load", ("hierarchical", hierarchical), ("k = 4", hybrid[4]));
        var relief = hybrid[4].Result.Levels[2].RequestsPerSecond / hierarchical.Result.Levels[2].RequestsPerSecond;
        Check(
            "Figure 18",
            "The national cache's load with k = 4",
            "lower",
            $"{relief * 100:0}% of hierarchical",
            relief < 1
        );
    }

    private async Task ConfirmAsync(Scenario small)
    {
        var busy = Congested(small, 0.8);
        var replays = await ReplayEach(RodriguezPrediction.Groups(busy), group =>
            RodriguezPrediction.Hybrid(busy, group)
        );
        var models = replays.Keys.ToDictionary(
            group => group,
            group => new RodriguezModel(RodriguezPrediction.Hybrid(busy, group)).Result
        );
        foreach (var group in (int[])[1, 4])
            Compare(
                "Replay",
                $"Hit rates at k = {group}: the model, then the replay",
                [.. HitRates(models[group]).Select(rate => Math.Round(rate, 1))],
                HitRates(replays[group]),
                "%"
            );
        foreach (
            var (name, figure) in new (string, Func<RunResult, double>)[]
            {
                ("connection", Connection),
                ("transmission", Transmission),
            }
        )
        {
            Compare(
                "Replay",
                $"Best k for {name} time: the model, then the replay",
                models.MinBy(entry => figure(entry.Value)).Key,
                replays.MinBy(entry => figure(entry.Value)).Key
            );
            Figures.Add(
                new Chart(
                    $"A smaller tree: {name} time (line: model; dots: replay)",
                    GroupAxis,
                    Milliseconds,
                    [
                        Series.Of("hybrid", models, entry => entry.Key, entry => figure(entry.Value)),
                        Series.Of("", replays, entry => entry.Key, entry => figure(entry.Value)) with
                        {
                            Dots = true,
                        },
                    ]
                )
            );
        }
    }
}
