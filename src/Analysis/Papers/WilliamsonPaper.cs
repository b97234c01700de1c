using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Papers;

internal sealed class WilliamsonPaper : Paper
{
    private static readonly string[] Policies = ["lru", "lfu-aging", "gds"];

    protected override string Citation => "Williamson, \"On Filter Effects in Web Caching Hierarchies\"";

    protected override string Scale =>
        Full
            ? "The paper's sizes."
            : "Tables I, V, VI and VIII at the paper's size. The other tables use a tenth of its requests, and Figures 7-11 a thirtieth, with caches up to 1 GB.";

    private int[] Megabytes => Full ? [1, 4, 16, 64, 256, 1024, 4096, 32_768] : [1, 4, 16, 64, 256, 1024];

    protected override async Task RunAsync()
    {
        var filters = Load("williamson-filter");
        var hierarchy = Load("williamson-hierarchy");
        await GeneratorAsync(filters, hierarchy);
        await FiltersAsync(filters);
        await HierarchiesAsync(Full ? hierarchy : hierarchy.With("workload.prowgen.requests=325000"));
        Notes.Add(
            "The paper's empirical trace is not public, so Tables II-IV and VII are rerun on a generated one and can hold only in trend. Figure 6 is a diagram."
        );
        Notes.Add(
            "The paper does not give ProWGen's locality settings or LFU-Aging's limits, which move every hit ratio."
        );
    }

    private static double Percent(double ratio) => 100 * ratio;

    private static StreamStatistics After(RunResult result, int level = 1) => result.Streams![level];

    private async Task GeneratorAsync(Scenario filters, Scenario hierarchy)
    {
        (double Alpha, int Requests, double Objects, double Megabytes)[] slopes =
        [
            (0.64, 2_311_932, 750_000, 8),
            (0.78, 2_441_597, 750_000, 8),
            (0.94, 2_208_523, 750_000, 8),
        ];
        var replaying = ReplayEach(
            slopes,
            trace =>
                filters.With(
                    $"workload.prowgen={{ requests: {trace.Requests}, unique: {trace.Objects / trace.Requests}, oneTimers: 50%, alpha: {trace.Alpha}, tailIndex: 1.2 }}",
                    $"levels.0.capacity={trace.Megabytes}MB"
                ),
            withStreams: true
        );
        var tables = await ReplayEach(
            [filters, hierarchy.With("levels.parent=null")],
            scenario => scenario.With("levels.0.capacity=0"),
            withStreams: true
        );
        foreach (
            var (table, found, printed) in ((string[])["Table I", "Table VIII"]).Zip(
                tables.Values.Select(result => After(result, 0)),
                (double[][])
                    [
                        [1_700_000, 1_223_719, 11_157, 3962, 0.834, 1.326],
                        [3_000_000, 2_099_045, 10_850, 3815, 0.769, 1.3],
                    ]
            )
        )
        {
            Compare(table, "Objects / one-timers", printed[..2], [found.Objects, found.OneTimers]);
            Compare(table, "Mean / median size", printed[2..4], [found.Sizes!.Mean, found.Sizes.P50], " B");
            Compare(table, "Zipf slope / tail index", printed[4..], [found.ZipfSlope!.Value, found.TailIndex!.Value]);
        }

        var traces = (await replaying).Values.ToList();
        Compare("Table V", "Zipf slopes", [0.64, 0.78, 0.94], traces.Select(trace => After(trace, 0).ZipfSlope!.Value));
        Compare(
            "Table V",
            "One-timers / mean / median size",
            [374_487, 12_824, 3826],
            [After(traces[0], 0).OneTimers, After(traces[0], 0).Sizes!.Mean, After(traces[0], 0).Sizes!.P50]
        );
        Compare(
            "Table VI",
            "Hit ratio by slope",
            [12.69, 27.3, 40.37],
            traces.Select(trace => Percent(trace.HitRatio)),
            "%"
        );
        CompareTrend(
            "Table VI",
            "Hit ratio by slope",
            [12.69, 27.3, 40.37],
            traces.Select(trace => Percent(trace.HitRatio)),
            "%"
        );
        Figures.Add(
            Charts.RankFrequency(
                "Figure 4: before and after an 8 MB cache, by Zipf slope",
                slopes
                    .Zip(traces)
                    .SelectMany(pair =>
                        new[]
                        {
                            ($"slope {pair.First.Alpha}, before", After(pair.Second, 0)),
                            ($"slope {pair.First.Alpha}, after", After(pair.Second)),
                        }
                    )
            )
        );
    }

    private async Task FiltersAsync(Scenario basis)
    {
        var unit = Full ? 1_000_000 : 100_000;
        basis = basis.With($"workload.prowgen.requests={5 * unit}");
        var lengths = await ReplayEach([1, 2, 3, 4, 5], count => basis.With($"workload.limit={count * unit}"));
        var spread = lengths.Values.Max(result => result.HitRatio) - lengths.Values.Min(result => result.HitRatio);
        Check(
            "Table II",
            "The trace's length hardly moves the hit ratio",
            "1.3 points over 5 lengths",
            $"{Percent(spread):0.0} points",
            spread < 0.03
        );

        var sizes = await ReplayEach(
            [1, 4, 16, 64, 256, 1024],
            size => basis.With($"levels.0.capacity={size}MB"),
            withStreams: true
        );
        CompareTrend(
            "Table III",
            "Hit ratio from 1 MB to 1 GB",
            [13.47, 19.66, 26.47, 34, 42.21, 51.58],
            sizes.Values.Select(result => Percent(result.HitRatio)),
            "%"
        );
        CompareTrend(
            "Table III",
            "Zipf slope of the misses",
            [0.65, 0.63, 0.61, 0.57, 0.51, 0.4],
            sizes.Values.Select(result => After(result).ZipfSlope ?? 0)
        );
        CompareTrend(
            "Table III",
            "One-timers among the misses' objects",
            [79, 79, 80, 82, 83, 87],
            sizes.Values.Select(result => Percent((double)After(result).OneTimers / After(result).Objects)),
            "%"
        );
        Figures.Add(
            Charts.RankFrequency(
                "Figure 2: misses by cache size",
                sizes.Select(entry => ($"{entry.Key} MB", After(entry.Value))).Prepend(("workload", After(sizes[1], 0)))
            )
        );

        var policies = await ReplayEach(
            ["random", "fifo", "lru", "lfu-aging", "gds"],
            policy => basis.With("levels.0.capacity=8MB", $"levels.0.policy={policy}"),
            withStreams: true
        );
        CompareTrend(
            "Table IV",
            "Hit ratio of random, fifo, lru, lfu-aging, gds",
            [18.45, 19.15, 20.61, 22.99, 27.1],
            policies.Values.Select(result => Percent(result.HitRatio)),
            "%"
        );
        CompareTrend(
            "Table IV",
            "Their byte hit ratio",
            [13.96, 14.76, 15.79, 17.26, 14.62],
            policies.Values.Select(result => Percent(result.ByteHitRatio)),
            "%"
        );
        Figures.Add(
            Charts.RankFrequency(
                "Figure 3: misses of an 8 MB cache, by policy",
                policies.Select(entry => (entry.Key, After(entry.Value)))
            )
        );

        var deep = await Replay(
            basis.With(
                $"levels=[{string.Join(", ", "123".Select(level => $"{{ name: level {level}, capacity: 4MB, policy: lfu-aging }}"))}]"
            ),
            withStreams: true
        );
        CompareTrend(
            "Table VII",
            "Hit ratio of three levels in a row",
            [19.66, 2.05, 0.94],
            deep.Levels.Select(level => Percent(level.HitRatio)),
            "%"
        );
        Figures.Add(
            Charts.RankFrequency("Figure 5: misses by depth", deep.Streams!.Select(stream => (stream.Name!, stream)))
        );
    }

    private async Task HierarchiesAsync(Scenario basis)
    {
        string[] overlaps = ["complete", "partial", "none"];
        var pairs = await ReplayEach(
            from overlap in overlaps
            from child in Policies
            from parent in Policies
            from size in Megabytes
            select (overlap, child, parent, size),
            one =>
                basis.With(
                    $"workload.overlap={one.overlap}",
                    $"levels.child.policy={one.child}",
                    $"levels.parent.policy={one.parent}",
                    $"levels.*.capacity={one.size}MB"
                )
        );
        foreach (var (index, overlap) in overlaps.Index())
        {
            foreach (var child in Policies)
                Draw($"Figure {7 + index}: overlap {overlap}, children {child}", (parent, size) =>
                    pairs[(overlap, child, parent, size)]
                );
        }

        int SizesAt(Func<int, bool> holds) => Megabytes.Count(holds);
        LevelResult Parent(string overlap, string policy, int size) => pairs[(overlap, "lru", policy, size)].Levels[1];
        void CheckMost(string where, string what, int count) =>
            Check(where, what, "at most sizes", $"at {count} of {Megabytes.Length}", count > Megabytes.Length / 2);
        CheckMost(
            "Figure 7",
            "Over LRU children, a GDS parent hits twice as often as an LRU one",
            SizesAt(size => Parent("complete", "gds", size).HitRatio >= 2 * Parent("complete", "lru", size).HitRatio)
        );
        CheckMost(
            "Figure 7",
            "And loses no byte hit ratio by it",
            SizesAt(size =>
                Parent("complete", "gds", size).ByteHitRatio >= 0.95 * Parent("complete", "lru", size).ByteHitRatio
            )
        );
        CheckMost(
            "Figures 8-9",
            "Less overlap means fewer hits at the parent",
            SizesAt(size =>
                overlaps.OrderByDescending(overlap => Parent(overlap, "gds", size).HitRatio).SequenceEqual(overlaps)
            )
        );
        CheckMost(
            "Figures 8-9",
            "And more at the children",
            SizesAt(size =>
                overlaps
                    .OrderBy(overlap => pairs[(overlap, "lru", "gds", size)].Levels[0].HitRatio)
                    .SequenceEqual(overlaps)
            )
        );

        var split = await ReplayEach(
            from threshold in (int[])[5000, 10_000]
            from smallBelow in (bool[])[true, false]
            from parent in Policies
            from size in Megabytes
            select (threshold, smallBelow, parent, size),
            one =>
                basis.With(
                    "workload.overlap=partial",
                    $"levels.parent.policy={one.parent}",
                    $"levels.*.capacity={one.size}MB",
                    $"levels.{(one.smallBelow ? "child" : "parent")}.admit.maxSize={one.threshold}",
                    $"levels.{(one.smallBelow ? "parent" : "child")}.admit.minSize={one.threshold}"
                )
        );
        foreach (var (threshold, smallBelow) in split.Keys.Select(one => (one.threshold, one.smallBelow)).Distinct())
            Draw(
                $"Figure {(threshold == 5000 ? 10 : 11)}: {(smallBelow ? "small" : "large")} objects below, split at {threshold:N0} B",
                (parent, size) => split[(threshold, smallBelow, parent, size)]
            );

        IReadOnlyList<LevelResult> Split(int threshold, bool smallBelow, int size) =>
            split[(threshold, smallBelow, "lru", size)].Levels;
        CheckMost(
            "Figure 10",
            "Small objects below: children hit more, the parent more bytes",
            SizesAt(size =>
                Split(5000, true, size) is [var child, var parent]
                && child.HitRatio > parent.HitRatio
                && parent.ByteHitRatio > child.ByteHitRatio
            )
        );
        CheckMost(
            "Figure 10",
            "Large objects below: the parent hits more, children more bytes",
            SizesAt(size =>
                Split(5000, false, size) is [var child, var parent]
                && child.HitRatio < parent.HitRatio
                && parent.ByteHitRatio < child.ByteHitRatio
            )
        );
        CheckMost(
            "Figure 11",
            "A higher split moves hits from the parent to the children",
            SizesAt(size =>
                Split(10_000, true, size)[0].HitRatio > Split(5000, true, size)[0].HitRatio
                && Split(10_000, true, size)[1].HitRatio < Split(5000, true, size)[1].HitRatio
            )
        );
    }

    private void Draw(string title, Func<string, int, RunResult> resultOf)
    {
        foreach (
            var (label, figure) in new (string, Func<LevelResult, double>)[]
            {
                ("Hit ratio", level => level.HitRatio),
                ("Byte hit ratio", level => level.ByteHitRatio),
            }
        )
        {
            Series Curve(string name, string parent, int level) =>
                Series.Of(name, Megabytes, size => size * 1e6, size => figure(resultOf(parent, size).Levels[level]));
            Figures.Add(
                new Chart(
                    title,
                    Axis.Size("Each cache's size"),
                    Axis.Percent(label),
                    [Curve("children", "lru", 0), .. Policies.Select(parent => Curve($"parent {parent}", parent, 1))]
                )
            );
        }
    }
}
