using HierCache.Analysis.Charting;
using HierCache.Analysis.Models;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Papers;

/// <summary>Four LRU edges under one root: the model against replays, and the Filter placement against LCE.</summary>
internal sealed class ChePaper : Paper
{
    private const int EdgeLevel = 0;
    private const int RootLevel = 1;

    // By how many ranks each edge's popularity is moved from the one before it.
    private const int NoShift = 0;
    private const int PaperShift = 300;

    private static readonly int[] Shifts = [NoShift, PaperShift];
    private static readonly double[] Alphas = [1, 0.6];
    private static readonly int[] RootSizes = [800, 1200, 1600, 2000];
    private static readonly Setup Standard = new(Alpha: 1, NoShift, RootSize: 1200);

    private readonly Scenario _basis;
    private Dictionary<Setup, RunResult> _models = [];
    private Dictionary<Setup, RunResult> _replays = [];

    public ChePaper() => _basis = Load("che");

    protected override string Citation =>
        "Che, Wang and Tung, \"Analysis and Design of Hierarchical Web Caching Systems\"";

    protected override string Scale =>
        "The paper's caches and objects. "
        + $"It does not say how long it simulated; each replay here has {Requests:N0} requests.";

    private int Requests => IsFullScale ? 40_000_000 : 4_000_000;

    protected override async Task RunAsync()
    {
        var setups = Shifts.SelectMany(SetupsAt).ToList();
        var filterReplays = ReplayEachAsync(Shifts, FilterScenario, withStreams: true);
        _replays = await ReplayEachAsync(setups, setup => ScenarioOf(setup), withStreams: true);
        _models = setups.ToDictionary(setup => setup, Predict);

        CharacteristicTimes("model", _models);
        CharacteristicTimes("replay", _replays);
        Figures3And4MissRates("Figure 3", NoShift);
        Figures3And4MissRates("Figure 4", PaperShift);

        var filterByShift = await filterReplays;
        foreach (var (shift, filter) in filterByShift)
        {
            Figure5Filter(shift, filter);
            RootSavedByFilter(shift, filter);
        }

        Compare("IV-C", "Root's time under Filter", 1875, TimeOf(filterByShift[NoShift], RootLevel), " s");
        AddNotes();
    }

    private void CharacteristicTimes(string source, Dictionary<Setup, RunResult> results)
    {
        var steep = results[Standard];
        var flat = results[Standard with { Alpha = 0.6 }];
        double[] edgeTimes = [TimeOf(steep, EdgeLevel), TimeOf(flat, EdgeLevel)];
        Compare("III-A", $"Edge's time at alpha 1 / 0.6, {source}", [151, 102.6], edgeTimes, " s");
        Compare("IV-C", $"Time of a root of 1,200, {source}", 332.4, TimeOf(steep, RootLevel), " s");
    }

    private void Figures3And4MissRates(string figure, int shift)
    {
        CheckModelError(figure, shift);
        CheckPeakMissRate(figure, shift);
        foreach (var alpha in Alphas)
            DrawMissRates(figure, shift, alpha);
    }

    private void CheckModelError(string figure, int shift)
    {
        double Error(Setup setup) => Math.Abs((MissRatio(_models[setup]) / MissRatio(_replays[setup])) - 1);
        var maxError = SetupsAt(shift).Max(Error);
        var what = $"Model's error in the miss ratio, {PopularityName(shift)} popularity";
        Check(figure, what, "under 2%", $"at most {Percent(maxError):0.00}%", holds: maxError < 0.02);
    }

    /// <summary>Section III-A estimates the root's highest miss rate for any one object as 1 / (e T).</summary>
    private void CheckPeakMissRate(string figure, int shift)
    {
        static double Error(RunResult model)
        {
            var peak = model.Model!.Objects!.Max(objects => objects.MissRates[RootLevel]);
            var estimateOverPeak = 1 / (Math.E * TimeOf(model, RootLevel) * peak);
            return Math.Abs(estimateOverPeak - 1);
        }

        var maxError = SetupsAt(shift).Max(setup => Error(_models[setup]));
        var ours = $"within {Percent(maxError):0}%";
        Check(figure, "1/(e x time) against the root's peak miss rate", "within 15%", ours, holds: maxError < 0.15);
    }

    private void DrawMissRates(string figure, int shift, double alpha)
    {
        var series = new List<Series>();
        void AddModelAndReplay(string name, int rootSize, int level)
        {
            var setup = new Setup(alpha, shift, rootSize);
            series.Add(Charts.Modelled(name, _models[setup].Model!, level));
            series.Add(Charts.Replayed("", _replays[setup], level).AsDots());
        }

        // The edges' misses do not depend on the root's size.
        AddModelAndReplay("edges", RootSizes[0], EdgeLevel);
        foreach (var rootSize in RootSizes)
            AddModelAndReplay($"root of {rootSize:N0}", rootSize, RootLevel);

        var popularity = PopularityName(shift);
        var title = $"{figure}: miss rates at alpha {alpha}, {popularity} popularity (lines: model; dots: replay)";
        Figures.Add(Charts.MissRates(title, series));
    }

    private void Figure5Filter(int shift, RunResult filter)
    {
        var popularity = PopularityName(shift);
        var lce = _models[Standard with { Shift = shift }];
        var doubledLce = Predict(Standard with { Shift = shift, RootSize = 2400 });

        var what = $"Miss ratio of Filter at 1,200 against LCE at 2,400, {popularity}";
        var ours = $"{MissRatio(filter):0.000} against {MissRatio(doubledLce):0.000}";
        Check("Figure 5", what, "very close", ours, holds: MissRatio(filter) < 1.05 * MissRatio(doubledLce));

        Series[] series =
        [
            Charts.Modelled("LCE, root of 1,200", lce.Model!, RootLevel),
            Charts.Modelled("LCE, root of 2,400", doubledLce.Model!, RootLevel),
            Charts.Replayed("Filter, root of 1,200", filter, RootLevel),
        ];
        Figures.Add(Charts.MissRates($"Figure 5: the root's miss rates, {popularity} popularity", series));
    }

    /// <summary>
    /// Finds the smallest root, from 1,200 up in steps of 50, with which LCE hits as often as Filter.
    /// </summary>
    private void RootSavedByFilter(int shift, RunResult filter)
    {
        double LceHitRatio(int rootSize) => Predict(Standard with { Shift = shift, RootSize = rootSize }).HitRatio;
        var rootSizes = Enumerable.Range(0, 60).Select(step => Standard.RootSize + (50 * step));
        var matchingSize = rootSizes.First(rootSize => LceHitRatio(rootSize) >= filter.HitRatio);
        var saved = 1 - ((double)Standard.RootSize / matchingSize);
        Compare("IV-C", $"Root saved by Filter, {PopularityName(shift)}", 50, Percent(saved), "%", about: true);
    }

    private void AddNotes()
    {
        Notes.Add(
            "Equation 13 prints the mean request interval where the mean miss interval of equation 9 is needed; "
                + "the model uses the latter."
        );
        Notes.Add(
            "The paper does not give Filter's smoothing or what a cache does before it has a time, "
                + "and the root's time under Filter depends on both."
        );
    }

    private Scenario ScenarioOf(Setup setup, string placement = "lce") =>
        _basis.With(
            $"workload.zipf.requests={Requests}",
            $"workload.zipf.alpha={setup.Alpha}",
            $"workload.zipf.shift={setup.Shift}",
            $"levels.root.capacity={setup.RootSize} objects",
            $"placement={placement}"
        );

    private Scenario FilterScenario(int shift) => ScenarioOf(Standard with { Shift = shift }, "filter");

    private RunResult Predict(Setup setup) => Predictor.Predict(ScenarioOf(setup), Cancel);

    private static IEnumerable<Setup> SetupsAt(int shift) =>
        Alphas.SelectMany(alpha => RootSizes.Select(rootSize => new Setup(alpha, shift, rootSize)));

    private static string PopularityName(int shift) => shift == NoShift ? "equal" : "shifted";

    private static double MissRatio(RunResult result) => 1 - result.HitRatio;

    private static double TimeOf(RunResult result, int level) => result.Levels[level].CharacteristicTime!.Value;

    private sealed record Setup(double Alpha, int Shift, int RootSize);
}
