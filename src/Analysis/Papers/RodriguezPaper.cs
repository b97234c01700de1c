using HierCache.Analysis.Charting;
using HierCache.Analysis.Models;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

/// <summary>
/// Hierarchical, distributed and hybrid caching. The paper's network is too large to replay, so its tables and figures
/// come from the model, and replays of a smaller tree confirm the model.
/// </summary>
internal sealed class RodriguezPaper : Paper
{
    // The paper's rho: the load of the top national links under hierarchical caching.
    private const double QuietLoad = 0.3;
    private const double BusyLoad = 0.8;

    private const int EdgeLevel = 0;
    private const int RegionalLevel = 1;
    private const int NationalLevel = 2;

    private static readonly Axis TimeAxis = new("Time (ms)");
    private static readonly Axis GroupAxis = Axis.Log("Cooperating caches k");
    private static readonly Axis SizeAxis = Axis.Size("Object's size");

    protected override string Citation => "Rodriguez, Spanner and Biersack, \"Analysis of Web Caching Architectures\"";

    protected override string Scale =>
        "The model at the paper's size: 250 M objects and 4,096 edges. "
        + $"The replays that confirm it use 64 edges and {Requests:N0} requests.";

    private int Requests => IsFullScale ? 20_000_000 : 2_000_000;

    protected override async Task RunAsync()
    {
        var basis = Load("rodriguez");
        Table1HitRates(basis);
        Table2Load(basis);
        Table3Disk(basis);
        AllFigures(basis);
        Recheck("The same at alpha 1, 1,000 requests/s", () => AtInputsThatFitTable1(basis));
        await ConfirmByReplayAsync(Load("rodriguez-small").With($"workload.zipf.requests={Requests}"));
        AddNotes();
    }

    private void AtInputsThatFitTable1(Scenario basis)
    {
        const double RatePerEdge = 1000 / 4096.0;
        var fitting = basis.With("workload.zipf.alpha=1", $"workload.zipf.rate={RatePerEdge}");
        Table1HitRates(fitting);
        AllFigures(fitting);
    }

    private void AllFigures(Scenario basis)
    {
        var quiet = new RodriguezSchemes(basis, QuietLoad);
        var busy = new RodriguezSchemes(basis, BusyLoad);

        // Hierarchical against distributed caching.
        Figure3ConnectionTime(busy);
        Figure4Traffic(busy);
        Figure5TransmissionTime(quiet, busy);
        Figure6TotalLatency(busy);
        Figure7HeterogeneousClients(busy);
        Figure8Bandwidth(busy);
        Figure9Load(busy);
        Figure10Disk(busy);

        // Hybrids of the two.
        Figure11ConnectionTimeByGroup(busy);
        Figure12HybridConnectionTime(busy);
        Figure13TransmissionTimeByGroup(quiet, busy);
        Figure14HybridTransmissionTime(busy);
        Figure15BestGroup(busy);
        Figure16HybridTotalLatency(busy);
        Figure17HybridBandwidth(busy);
        Figure18HybridLoad(busy);
    }

    private void Table1HitRates(Scenario basis)
    {
        void Column(int days, double[] printed)
        {
            var result = Solve(basis.With($"workload.updatePeriod={days}d"));
            Compare("Table I", $"Hit rates at {days} days", printed, HitRates(result), "%");
        }

        Column(days: 7, [40, 59, 78]);
        Column(days: 10, [42, 61, 79]);
        Column(days: 15, [44, 63, 81]);
    }

    private void Table2Load(Scenario basis)
    {
        void Row(int degree, double[] printed)
        {
            string[] inputs = ["workload.updatePeriod=15d", "workload.zipf.rate=0.2", $"topology.oary.degree={degree}"];
            var upperLevels = Solve(basis.With(inputs)).Levels.Skip(1);
            var loads = upperLevels.Select(level => level.RequestsPerSecond!.Value);
            Compare("Table II", $"Regional / national load at O = {degree}", printed, loads, "/s");
        }

        Row(degree: 4, [6.4, 122]);
        Row(degree: 3, [2.7, 25]);
    }

    private void Table3Disk(Scenario basis)
    {
        void Row(int rate, double alpha, double[] printed)
        {
            string[] inputs = [$"workload.zipf.rate={rate}", $"workload.zipf.alpha={alpha}", "workload.uncacheable=0"];
            double Gigabytes(int days)
            {
                var result = Solve(basis.With([$"workload.updatePeriod={days}d", .. inputs]));
                return result.Caches[0].HeldBytes / 1e9;
            }

            double[] ours = [Gigabytes(days: 5), Gigabytes(days: 10), Gigabytes(days: 15)];
            Compare("Table III", $"Disk at {rate} requests/s, 5 / 10 / 15 days", printed, ours, " GB");
        }

        Row(rate: 1, alpha: 0.8, [3.6, 7, 10]);
        Row(rate: 20, alpha: 0.64, [111, 158, 369]);
        Row(rate: 100, alpha: 0.64, [316, 558, 759]);
    }

    private void Figure3ConnectionTime(RodriguezSchemes busy)
    {
        DrawTimes("Figure 3: connection time", point => point.ConnectionTime, busy.Pure);
        var ratio = MaxRatio(busy.Distributed, busy.Hierarchical, point => point.ConnectionTime);
        Compare("Figure 3", "Connection time, distributed over hierarchical", 1.5, ratio, about: true);
    }

    private void Figure4Traffic(RodriguezSchemes busy)
    {
        const int LowestLink = 0;
        const int TopNationalLink = 5;

        // By height in the tree, without the client's link.
        static double[] Megabits(ModelledScheme scheme) =>
            [.. scheme.Result.Network!.Links.Skip(1).Select(link => link.BitsPerSecond!.Value / 1e6)];
        static Series Curve(ModelledScheme scheme) =>
            Series.Of(scheme.Name, Megabits(scheme).Index(), link => link.Index, link => link.Item);
        double RatioAt(int height) => Megabits(busy.Distributed)[height] / Megabits(busy.Hierarchical)[height];

        var x = new Axis("Height in the tree (links)");
        Draw("Figure 4: traffic on one link", x, Axis.Log("Traffic (Mbit/s)"), busy.Pure.Select(Curve));
        var what = "Traffic, distributed over hierarchical: lowest / top national link";
        Compare("Figure 4", what, [2, 0.5], [RatioAt(LowestLink), RatioAt(TopNationalLink)], about: true);
    }

    private void Figure5TransmissionTime(RodriguezSchemes quiet, RodriguezSchemes busy)
    {
        DrawTimes("Figure 5a: transmission time, rho 0.3", point => point.TransmissionTime, quiet.Pure);
        DrawTimes("Figure 5b: transmission time, rho 0.8", point => point.TransmissionTime, busy.Pure);
        var ratio = MaxRatio(busy.Hierarchical, busy.Distributed, point => point.TransmissionTime);
        Compare("Figure 5", "Transmission time at rho 0.8, hierarchical over distributed", 2.5, ratio, about: true);
    }

    private void Figure6TotalLatency(RodriguezSchemes busy)
    {
        var meanSize = busy.Hierarchical.Model.MeanSize;
        var sizes = Enumerable.Range(0, 17).Select(step => 1000 * Math.Pow(10, step / 4.0)).ToList();
        double Latency(RunResult result, double size) =>
            ConnectionMs(result) + (TransmissionMs(result) * size / meanSize);
        Series Curve(ModelledScheme scheme) =>
            Series.Of(scheme.Name, sizes, size => size, size => Latency(scheme.Result, size));
        Draw("Figure 6: total latency", SizeAxis, Axis.Log("Time (ms)"), busy.Pure.Select(Curve));

        // The curves cross where distributed caching saves as much in transmission as it loses in connecting.
        var connectionLoss = ConnectionMs(busy.Distributed.Result) - ConnectionMs(busy.Hierarchical.Result);
        var transmissionGain = TransmissionMs(busy.Hierarchical.Result) - TransmissionMs(busy.Distributed.Result);
        var crossing = meanSize * connectionLoss / transmissionGain;
        var kilobytes = crossing / 1000;
        var ours = crossing > 0 ? $"{kilobytes:N0} kB" : "none";
        var holds = Math.Abs(crossing - 200_000) < 30_000;
        Check("Figure 6", "Size from which distributed caching is faster", "200 kB", ours, holds);
    }

    private void Figure7HeterogeneousClients(RodriguezSchemes busy)
    {
        static double? Connection(PopularityPoint point) => point.HeterogeneousConnectionTime;
        static double? Transmission(PopularityPoint point) => point.HeterogeneousTransmissionTime;

        DrawTimes("Figure 7a: connection time, two edges only", Connection, busy.Pure);
        DrawTimes("Figure 7b: transmission time, two edges only", Transmission, busy.Pure);
        var ratio = MaxRatio(busy.Distributed, busy.Hierarchical, Connection);
        Compare("Figure 7", "The same ratio as in Figure 3, for two edges only", 2, ratio, about: true);
    }

    private void Figure8Bandwidth(RodriguezSchemes busy)
    {
        const double RoundingError = 1e-9;
        bool DistributedUsesNoLess(Func<PopularityPoint, double> crossings)
        {
            var points = busy.Distributed.ByPopularity.Zip(busy.Hierarchical.ByPopularity);
            return points.All(pair => crossings(pair.First) >= crossings(pair.Second) - RoundingError);
        }

        DrawCrossings("Figure 8a: the regional network", RegionalCrossings, busy.Pure);
        DrawCrossings("Figure 8b: the national network", NationalCrossings, busy.Pure);
        var holds = DistributedUsesNoLess(RegionalCrossings) && DistributedUsesNoLess(NationalCrossings);
        var ours = holds ? "in both, at every popularity" : "not at every popularity";
        Check("Figure 8", "Distributed caching uses more bandwidth", "in both networks", ours, holds);
    }

    private void Figure9Load(RodriguezSchemes busy)
    {
        static double Peak(ModelledScheme scheme, int level) => scheme.ByPopularity.Max(point => point.Load[level]);

        DrawLoads("Figure 9: load", busy.Pure);
        var edge = Peak(busy.Distributed, EdgeLevel);
        var regional = Peak(busy.Hierarchical, RegionalLevel);
        var national = Peak(busy.Hierarchical, NationalLevel);
        var what = "Peak load: distributed edge / regional / national";
        Compare("Figure 9", what, [2, 64, 4096], [edge, regional, national]);
    }

    private void Figure10Disk(RodriguezSchemes busy)
    {
        var points = busy.Hierarchical.ByPopularity.Zip(busy.Distributed.ByPopularity);
        var ratios = points.Select(pair => (pair.First.RequestRate, pair.First.Copies / pair.Second.Copies));
        var curve = new Series("ratio", [.. ratios]);
        var y = new Axis("Copies, hierarchical over distributed");
        Draw("Figure 10: disk space", Charts.ObjectRequestRate, y, curve);

        double[] ends = [curve.Points[0].Y, curve.Points[^1].Y];
        Compare("Figure 10", "Disk, hierarchical over distributed: unpopular / popular", [3, 1.016], ends);
    }

    private void Figure11ConnectionTimeByGroup(RodriguezSchemes busy)
    {
        Draw("Figure 11: connection time against k", GroupAxis, TimeAxis, ByGroup("hybrid", busy, ConnectionMs));
        Compare("Figure 11", "Best k for connection time", 4, FastestGroup(busy, ConnectionMs));
        var withoutCooperation = ConnectionMs(busy.Hierarchical.Result);
        Compare("Figure 11", "Connection time at k = 1", 390, withoutCooperation, " ms", about: true);
    }

    private void Figure12HybridConnectionTime(RodriguezSchemes busy)
    {
        DrawTimes("Figure 12: connection time", point => point.ConnectionTime, busy.PureAndHybrids(4));
        var ratio = MaxRatio(busy.Hierarchical, busy.Hybrid(4), point => point.ConnectionTime);
        Compare("Figure 12", "Connection time, hierarchical over k = 4", 1.15, ratio, about: true);
    }

    private void Figure13TransmissionTimeByGroup(RodriguezSchemes quiet, RodriguezSchemes busy)
    {
        Series[] curves = [ByGroup("rho 0.3", quiet, TransmissionMs), ByGroup("rho 0.8", busy, TransmissionMs)];
        Draw("Figure 13: transmission time against k", GroupAxis, TimeAxis, curves);
        Compare("Figure 13", "Best k for transmission time at rho 0.8", 16, FastestGroup(busy, TransmissionMs));
    }

    private void Figure14HybridTransmissionTime(RodriguezSchemes busy)
    {
        DrawTimes("Figure 14: transmission time, rho 0.8", point => point.TransmissionTime, busy.PureAndHybrids(16));
        var ratios = busy.Pure.Select(scheme => MaxRatio(scheme, busy.Hybrid(16), point => point.TransmissionTime));
        var what = "Transmission time over k = 16: hierarchical / distributed";
        Compare("Figure 14", what, [2.9, 1.12], ratios, about: true);
    }

    private void Figure15BestGroup(RodriguezSchemes busy)
    {
        var best = RodriguezPrediction.Of(busy.Scenario).Model!.BestGroups!;
        var curve = Series.Of("best k", best, point => point.Size, point => point.Group);
        Draw("Figure 15: the best k", SizeAxis, new Axis("Cooperating caches k"), curve);
        Compare("Figure 15", "Best k for the smallest / largest objects", [4, 16], [best[0].Group, best[^1].Group]);
    }

    private void Figure16HybridTotalLatency(RodriguezSchemes busy)
    {
        // A point's transmission time is for the mean size of 10 kB, and 200 kB is 20 times that.
        static double? LatencyMs(PopularityPoint point) =>
            1000 * (point.ConnectionTime + (20 * point.TransmissionTime));

        DrawByPopularity("Figure 16: total latency of 200 kB", TimeAxis, LatencyMs, busy.PureAndHybrids(16));
        var ratios = busy.Pure.Select(scheme => MaxRatio(scheme, busy.Hybrid(16), LatencyMs));
        var what = "Latency of 200 kB over k = 16: hierarchical / distributed";
        Compare("Figure 16", what, [1.5, 1.5], ratios, about: true);
    }

    private void Figure17HybridBandwidth(RodriguezSchemes busy)
    {
        DrawCrossings("Figure 17a: the national network", NationalCrossings, busy.PureAndHybrids(4, 16));
        DrawCrossings("Figure 17b: the regional network", RegionalCrossings, busy.PureAndHybrids(4, 16));
        var savingAt4 = MaxRatio(busy.Hierarchical, busy.Hybrid(4), point => RegionalCrossings(point));
        var costAt16 = MaxRatio(busy.Hybrid(16), busy.Hierarchical, point => RegionalCrossings(point));
        var what = "Regional bandwidth: hierarchical over k = 4 / k = 16 over hierarchical";
        Compare("Figure 17", what, [1.2, 1.3], [savingAt4, costAt16], about: true);
    }

    private void Figure18HybridLoad(RodriguezSchemes busy)
    {
        static double? NationalLoad(ModelledScheme scheme) => scheme.Result.Levels[NationalLevel].RequestsPerSecond;

        var hybrid = busy.Hybrid(4) with { Name = "k = 4" };
        DrawLoads("Figure 18: load", [busy.Hierarchical, hybrid]);
        var ratio = NationalLoad(hybrid) / NationalLoad(busy.Hierarchical);
        var percent = ratio * 100;
        Check("Figure 18", "The national cache's load with k = 4", "lower", $"{percent:0}% of hierarchical", ratio < 1);
    }

    /// <summary>In these claims the model's figure takes the place of the printed one.</summary>
    private async Task ConfirmByReplayAsync(Scenario smallTree)
    {
        var busy = RodriguezSchemes.Congested(smallTree, BusyLoad);
        var replays = await ReplayEachAsync(CachingSchemes.GroupSizes(busy), k => CachingSchemes.Hybrid(busy, k));
        var models = replays.Keys.ToDictionary(k => k, k => Solve(CachingSchemes.Hybrid(busy, k)));

        void ConfirmHitRates(int k)
        {
            var modelled = HitRates(models[k]).Select(rate => Math.Round(rate, 1)).ToArray();
            Compare("Replay", $"Hit rates at k = {k}: the model, then the replay", modelled, HitRates(replays[k]), "%");
        }

        void ConfirmBestGroup(string name, Func<RunResult, double> time)
        {
            var modelledBest = models.Keys.MinBy(k => time(models[k]));
            var replayedBest = replays.Keys.MinBy(k => time(replays[k]));
            Compare("Replay", $"Best k for {name} time: the model, then the replay", modelledBest, replayedBest);

            var line = Series.Of("hybrid", models.Keys, k => k, k => time(models[k]));
            var dots = Series.Of("", replays.Keys, k => k, k => time(replays[k])).AsDots();
            Draw($"A smaller tree: {name} time (line: model; dots: replay)", GroupAxis, TimeAxis, line, dots);
        }

        ConfirmHitRates(k: 1);
        ConfirmHitRates(k: 4);
        ConfirmBestGroup("connection", ConnectionMs);
        ConfirmBestGroup("transmission", TransmissionMs);
    }

    private void AddNotes()
    {
        Notes.Add(
            "Table I does not follow from the inputs that the paper states, but does from alpha 1 and 1,000 requests "
                + "a second. Table II and the middle row of Table III follow from none that were tried; "
                + "111 GB is more than five days at 20 requests a second can fetch."
        );
        Notes.Add(
            "Where the paper speaks of \"an average popular document\", the figure here is the largest ratio over all "
                + "popularities. Figures 6 and 15 take the mean over all requests."
        );
    }

    private void DrawByPopularity(string title, Axis y, Func<PopularityPoint, double?> value, ModelledScheme[] schemes)
    {
        var curves = schemes.Select(scheme => (scheme.Name, scheme.ByPopularity, value));
        Figures.Add(Charts.ByPopularity(title, y, curves));
    }

    private void DrawTimes(string title, Func<PopularityPoint, double?> seconds, ModelledScheme[] schemes) =>
        DrawByPopularity(title, TimeAxis, point => 1000 * seconds(point), schemes);

    private void DrawCrossings(string title, Func<PopularityPoint, double> crossings, ModelledScheme[] schemes) =>
        DrawByPopularity(title, new Axis("Links crossed by a request"), point => crossings(point), schemes);

    /// <summary>One curve for each level of each scheme.</summary>
    private void DrawLoads(string title, ModelledScheme[] schemes)
    {
        static Series Curve(ModelledScheme scheme, int level)
        {
            var name = $"{scheme.Name}: {scheme.Result.Levels[level].Name}";
            return Series.Of(name, scheme.ByPopularity, point => point.RequestRate, point => point.Load[level]);
        }

        var curves = schemes.SelectMany(scheme => scheme.Result.Levels.Select((_, level) => Curve(scheme, level)));
        Draw(title, Charts.ObjectRequestRate, Axis.Log("Requests for each one at an edge"), curves);
    }

    private static Series ByGroup(string name, RodriguezSchemes schemes, Func<RunResult, double> time) =>
        Series.Of(name, RodriguezSchemes.Groups, k => k, k => time(schemes.Hybrid(k).Result));

    private static int FastestGroup(RodriguezSchemes schemes, Func<RunResult, double> time) =>
        RodriguezSchemes.Groups.MinBy(k => time(schemes.Hybrid(k).Result));

    /// <summary>The largest finite ratio of one scheme's value to another's, over all popularities.</summary>
    private static double MaxRatio(ModelledScheme over, ModelledScheme under, Func<PopularityPoint, double?> value)
    {
        var ratios = over.ByPopularity.Zip(under.ByPopularity, (first, second) => value(first) / value(second));
        var finite = ratios.Where(ratio => ratio.HasValue && double.IsFinite(ratio.Value));
        return finite.Max() ?? double.NaN;
    }

    private static RunResult Solve(Scenario scenario) => new RodriguezModel(scenario).Result;

    /// <summary>The paper's hit rate of a level: the percentage of all requests served there or below.</summary>
    private static IEnumerable<double> HitRates(RunResult result) =>
        result.Levels.Select(level => Percent(1 - ((double)level.ForwardedRequests / result.Requests)));

    private static double ConnectionMs(RunResult result) => 1000 * result.Network!.ConnectionTime.Mean;

    private static double TransmissionMs(RunResult result) =>
        1000 * (result.Network!.TransmissionTime?.Mean ?? double.PositiveInfinity);

    // Link 0 is the client's. Three regional links follow it, and then three national ones.
    private static double RegionalCrossings(PopularityPoint point) => point.Crossings[1..4].Sum();

    private static double NationalCrossings(PopularityPoint point) => point.Crossings[4..7].Sum();
}
