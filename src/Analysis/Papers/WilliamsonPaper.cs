using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Papers;

/// <summary>
/// The ProWGen generator, what a cache does to the stream that it passes on, and two-level hierarchies whose levels
/// differ in policy or in the sizes that they admit.
/// </summary>
internal sealed class WilliamsonPaper : Paper
{
    private const int ChildLevel = 0;
    private const int ParentLevel = 1;

    // The object sizes, in bytes, at which Figures 10 and 11 divide the objects between the levels.
    private const int LowThreshold = 5000;
    private const int HighThreshold = 10_000;

    private static readonly string[] Policies = ["lru", "lfu-aging", "gds"];
    private static readonly string[] Overlaps = ["complete", "partial", "none"];

    /// <summary>The three workloads of Table V.</summary>
    private static readonly SlopeWorkload[] SlopeWorkloads =
    [
        new(Alpha: 0.64, Requests: 2_311_932),
        new(Alpha: 0.78, Requests: 2_441_597),
        new(Alpha: 0.94, Requests: 2_208_523),
    ];

    protected override string Citation => "Williamson, \"On Filter Effects in Web Caching Hierarchies\"";

    protected override string Scale =>
        IsFullScale
            ? "The paper's sizes."
            : "Tables I, V, VI and VIII at the paper's size. The other tables use a tenth of its requests, "
                + "and Figures 7-11 a thirtieth, with caches up to 1 GB.";

    /// <summary>The cache sizes of Figures 7 to 11.</summary>
    private int[] Megabytes => IsFullScale ? [1, 4, 16, 64, 256, 1024, 4096, 32_768] : [1, 4, 16, 64, 256, 1024];

    /// <summary>The shortest trace of Table II. The other experiments on filtering are five times as long.</summary>
    private int ShortestTrace => IsFullScale ? 1_000_000 : 100_000;

    protected override async Task RunAsync()
    {
        var singleCache = Load("williamson-filter");
        var hierarchy = Load("williamson-hierarchy");
        await GeneratorAsync(singleCache, hierarchy);
        await FilterEffectsAsync(singleCache);
        await HierarchiesAsync(IsFullScale ? hierarchy : hierarchy.With("workload.prowgen.requests=325000"));
        Notes.Add(
            "The paper's empirical trace is not public, so Tables II-IV and VII are rerun on a generated one "
                + "and can hold only in trend. Figure 6 is a diagram."
        );
        Notes.Add(
            "The paper does not give ProWGen's locality settings or LFU-Aging's limits, which move every hit ratio."
        );
    }

    private async Task GeneratorAsync(Scenario singleCache, Scenario hierarchy)
    {
        var slopeReplays = ReplayEachAsync(SlopeWorkloads, slope => slope.ApplyTo(singleCache), withStreams: true);
        var workloads = await Task.WhenAll(
            MeasureWorkloadAsync(singleCache),
            MeasureWorkloadAsync(hierarchy.With("levels.parent=null"))
        );
        Table1Workload(workloads[0]);
        Table8Workload(workloads[1]);

        var bySlope = await slopeReplays;
        Table5Slopes(bySlope);
        Table6HitRatioBySlope(bySlope);
        Figure4MissesBySlope(bySlope);
    }

    private async Task FilterEffectsAsync(Scenario singleCache)
    {
        var requests = 5 * ShortestTrace;
        var basis = singleCache.With($"workload.prowgen.requests={requests}");
        await Table2TraceLengthAsync(basis);

        int[] sizes = [1, 4, 16, 64, 256, 1024];
        var bySize = await ReplayEachAsync(sizes, size => basis.With($"levels.0.capacity={size}MB"), withStreams: true);
        Table3CacheSize(bySize.Values);
        Figure2MissesBySize(bySize);

        string[] policies = ["random", "fifo", "lru", "lfu-aging", "gds"];
        Scenario WithPolicy(string policy) => basis.With("levels.0.capacity=8MB", $"levels.0.policy={policy}");
        var byPolicy = await ReplayEachAsync(policies, WithPolicy, withStreams: true);
        Table4Policy(byPolicy.Values);
        Figure3MissesByPolicy(byPolicy);

        var threeLevels = await ReplayAsync(ThreeLevelsInARow(basis), withStreams: true);
        Table7Depth(threeLevels);
        Figure5MissesByDepth(threeLevels);
    }

    private async Task HierarchiesAsync(Scenario basis)
    {
        var pairings =
            from overlap in Overlaps
            from child in Policies
            from parent in Policies
            from size in Megabytes
            select new Pairing(overlap, child, parent, size);
        var byPairing = await ReplayEachAsync(pairings, pairing => pairing.ApplyTo(basis));
        DrawPairings("Figure 7", "complete", byPairing);
        DrawPairings("Figure 8", "partial", byPairing);
        DrawPairings("Figure 9", "none", byPairing);
        Figure7ParentPolicy(byPairing);
        Figures8And9Overlap(byPairing);

        int[] thresholds = [LowThreshold, HighThreshold];
        var partitions =
            from threshold in thresholds
            from below in Enum.GetValues<Below>()
            from parent in Policies
            from size in Megabytes
            select new Partition(threshold, below, parent, size);
        var byPartition = await ReplayEachAsync(partitions, partition => partition.ApplyTo(basis));
        DrawPartitions("Figure 10", LowThreshold, byPartition);
        DrawPartitions("Figure 11", HighThreshold, byPartition);
        Figure10PartitionBySize(byPartition);
        Figure11HigherThreshold(byPartition);
    }

    private void Table1Workload(StreamStatistics workload) =>
        CompareWorkload("Table I", workload, [1_700_000, 1_223_719], sizes: [11_157, 3962], slopes: [0.834, 1.326]);

    private void Table8Workload(StreamStatistics workload) =>
        CompareWorkload("Table VIII", workload, [3_000_000, 2_099_045], sizes: [10_850, 3815], slopes: [0.769, 1.3]);

    private void Table5Slopes(Dictionary<SlopeWorkload, RunResult> bySlope)
    {
        var workloads = bySlope.Values.Select(Workload).ToList();
        Compare("Table V", "Zipf slopes", [0.64, 0.78, 0.94], workloads.Select(workload => workload.ZipfSlope!.Value));

        var first = workloads[0];
        double[] ours = [first.OneTimers, first.Sizes!.Mean, first.Sizes.P50];
        Compare("Table V", "One-timers / mean / median size", [374_487, 12_824, 3826], ours);
    }

    private void Table6HitRatioBySlope(Dictionary<SlopeWorkload, RunResult> bySlope)
    {
        double[] printed = [12.69, 27.3, 40.37];
        var ours = bySlope.Values.Select(HitPercent).ToList();
        Compare("Table VI", "Hit ratio by slope", printed, ours, "%");
        CompareTrend("Table VI", "Hit ratio by slope", printed, ours, "%");
    }

    private void Figure4MissesBySlope(Dictionary<SlopeWorkload, RunResult> bySlope)
    {
        var streams = new List<(string, StreamStatistics)>();
        foreach (var (slope, result) in bySlope)
        {
            streams.Add(($"slope {slope.Alpha}, before", Workload(result)));
            streams.Add(($"slope {slope.Alpha}, after", Misses(result)));
        }

        Figures.Add(Charts.RankFrequency("Figure 4: before and after an 8 MB cache, by Zipf slope", streams));
    }

    private async Task Table2TraceLengthAsync(Scenario basis)
    {
        var lengths = Enumerable.Range(1, 5).Select(multiple => multiple * ShortestTrace);
        var byLength = await ReplayEachAsync(lengths, length => basis.With($"workload.limit={length}"));
        var hitRatios = byLength.Values.Select(result => result.HitRatio).ToList();
        var spread = hitRatios.Max() - hitRatios.Min();
        var what = "The trace's length hardly moves the hit ratio";
        Check("Table II", what, "1.3 points over 5 lengths", $"{Percent(spread):0.0} points", holds: spread < 0.03);
    }

    private void Table3CacheSize(IReadOnlyCollection<RunResult> bySize)
    {
        double[] printedHits = [13.47, 19.66, 26.47, 34, 42.21, 51.58];
        CompareTrend("Table III", "Hit ratio from 1 MB to 1 GB", printedHits, bySize.Select(HitPercent), "%");

        var slopes = bySize.Select(Misses).Select(misses => misses.ZipfSlope ?? 0);
        CompareTrend("Table III", "Zipf slope of the misses", [0.65, 0.63, 0.61, 0.57, 0.51, 0.4], slopes);

        var oneTimers = bySize.Select(Misses).Select(misses => Percent((double)misses.OneTimers / misses.Objects));
        CompareTrend("Table III", "One-timers among the misses' objects", [79, 79, 80, 82, 83, 87], oneTimers, "%");
    }

    private void Figure2MissesBySize(Dictionary<int, RunResult> bySize)
    {
        var workload = ("workload", Workload(bySize[1]));
        var misses = bySize.Select(entry => ($"{entry.Key} MB", Misses(entry.Value)));
        Figures.Add(Charts.RankFrequency("Figure 2: misses by cache size", misses.Prepend(workload)));
    }

    private void Table4Policy(IReadOnlyCollection<RunResult> byPolicy)
    {
        double[] printedHits = [18.45, 19.15, 20.61, 22.99, 27.1];
        var hits = byPolicy.Select(HitPercent);
        CompareTrend("Table IV", "Hit ratio of random, fifo, lru, lfu-aging, gds", printedHits, hits, "%");

        double[] printedByteHits = [13.96, 14.76, 15.79, 17.26, 14.62];
        var byteHits = byPolicy.Select(result => Percent(result.ByteHitRatio));
        CompareTrend("Table IV", "Their byte hit ratio", printedByteHits, byteHits, "%");
    }

    private void Figure3MissesByPolicy(Dictionary<string, RunResult> byPolicy)
    {
        var misses = byPolicy.Select(entry => (entry.Key, Misses(entry.Value)));
        Figures.Add(Charts.RankFrequency("Figure 3: misses of an 8 MB cache, by policy", misses));
    }

    private void Table7Depth(RunResult threeLevels)
    {
        var hits = threeLevels.Levels.Select(level => Percent(level.HitRatio));
        CompareTrend("Table VII", "Hit ratio of three levels in a row", [19.66, 2.05, 0.94], hits, "%");
    }

    private void Figure5MissesByDepth(RunResult threeLevels)
    {
        var streams = threeLevels.Streams!.Select(stream => (stream.Name!, stream));
        Figures.Add(Charts.RankFrequency("Figure 5: misses by depth", streams));
    }

    private void Figure7ParentPolicy(Dictionary<Pairing, RunResult> results)
    {
        LevelResult Parent(string policy, int size) =>
            results[new Pairing("complete", Child: "lru", policy, size)].Levels[ParentLevel];
        bool DoublesHits(int size) => Parent("gds", size).HitRatio >= 2 * Parent("lru", size).HitRatio;
        bool KeepsByteHits(int size) => Parent("gds", size).ByteHitRatio >= 0.95 * Parent("lru", size).ByteHitRatio;

        CheckMajority("Figure 7", "Over LRU children, a GDS parent hits twice as often as an LRU one", DoublesHits);
        CheckMajority("Figure 7", "And loses no byte hit ratio by it", KeepsByteHits);
    }

    private void Figures8And9Overlap(Dictionary<Pairing, RunResult> results)
    {
        double HitRatio(int level, string overlap, int size) =>
            results[new Pairing(overlap, Child: "lru", Parent: "gds", size)].Levels[level].HitRatio;
        bool ParentHitsFall(int size) =>
            Overlaps.OrderByDescending(overlap => HitRatio(ParentLevel, overlap, size)).SequenceEqual(Overlaps);
        bool ChildHitsRise(int size) =>
            Overlaps.OrderBy(overlap => HitRatio(ChildLevel, overlap, size)).SequenceEqual(Overlaps);

        CheckMajority("Figures 8-9", "Less overlap means fewer hits at the parent", ParentHitsFall);
        CheckMajority("Figures 8-9", "And more at the children", ChildHitsRise);
    }

    private void Figure10PartitionBySize(Dictionary<Partition, RunResult> results)
    {
        // The level with the small objects should win on requests, and the other one on bytes.
        bool SplitsHitsAndBytes(Below below, int size)
        {
            var levels = results[new Partition(LowThreshold, below, Parent: "lru", size)].Levels;
            var small = levels[below == Below.Small ? ChildLevel : ParentLevel];
            var large = levels[below == Below.Small ? ParentLevel : ChildLevel];
            return small.HitRatio > large.HitRatio && large.ByteHitRatio > small.ByteHitRatio;
        }

        var smallBelow = "Small objects below: children hit more, the parent more bytes";
        var largeBelow = "Large objects below: the parent hits more, children more bytes";
        CheckMajority("Figure 10", smallBelow, size => SplitsHitsAndBytes(Below.Small, size));
        CheckMajority("Figure 10", largeBelow, size => SplitsHitsAndBytes(Below.Large, size));
    }

    private void Figure11HigherThreshold(Dictionary<Partition, RunResult> results)
    {
        bool MovesHitsDown(int size)
        {
            var low = results[new Partition(LowThreshold, Below.Small, Parent: "lru", size)].Levels;
            var high = results[new Partition(HighThreshold, Below.Small, Parent: "lru", size)].Levels;
            var childrenGain = high[ChildLevel].HitRatio > low[ChildLevel].HitRatio;
            var parentLoses = high[ParentLevel].HitRatio < low[ParentLevel].HitRatio;
            return childrenGain && parentLoses;
        }

        CheckMajority("Figure 11", "A higher split moves hits from the parent to the children", MovesHitsDown);
    }

    private void CompareWorkload(string table, StreamStatistics ours, double[] counts, double[] sizes, double[] slopes)
    {
        Compare(table, "Objects / one-timers", counts, [ours.Objects, ours.OneTimers]);
        Compare(table, "Mean / median size", sizes, [ours.Sizes!.Mean, ours.Sizes.P50], " B");
        Compare(table, "Zipf slope / tail index", slopes, [ours.ZipfSlope!.Value, ours.TailIndex!.Value]);
    }

    /// <summary>The claim holds if it is true at more than half of the cache sizes.</summary>
    private void CheckMajority(string where, string what, Func<int, bool> isTrueAt)
    {
        var count = Megabytes.Count(isTrueAt);
        Check(where, what, "at most sizes", $"at {count} of {Megabytes.Length}", holds: count > Megabytes.Length / 2);
    }

    private void DrawPairings(string figure, string overlap, Dictionary<Pairing, RunResult> results)
    {
        foreach (var child in Policies)
        {
            var title = $"{figure}: overlap {overlap}, children {child}";
            DrawHitRatios(title, (parent, size) => results[new Pairing(overlap, child, parent, size)]);
        }
    }

    private void DrawPartitions(string figure, int threshold, Dictionary<Partition, RunResult> results)
    {
        foreach (var below in Enum.GetValues<Below>())
        {
            var objects = below == Below.Small ? "small" : "large";
            var title = $"{figure}: {objects} objects below, split at {threshold:N0} B";
            DrawHitRatios(title, (parent, size) => results[new Partition(threshold, below, parent, size)]);
        }
    }

    /// <summary>Two charts against cache size. <c>resultOf</c> takes the parent's policy and the size in MB.</summary>
    private void DrawHitRatios(string title, Func<string, int, RunResult> resultOf)
    {
        void DrawRatio(string label, Func<LevelResult, double> ratio)
        {
            Series Curve(string name, string parent, int level) =>
                Series.Of(name, Megabytes, size => size * 1e6, size => ratio(resultOf(parent, size).Levels[level]));

            var children = Curve("children", "lru", ChildLevel);
            var parents = Policies.Select(parent => Curve($"parent {parent}", parent, ParentLevel));
            Draw(title, Axis.Size("Each cache's size"), Axis.Percent(label), parents.Prepend(children));
        }

        DrawRatio("Hit ratio", level => level.HitRatio);
        DrawRatio("Byte hit ratio", level => level.ByteHitRatio);
    }

    private async Task<StreamStatistics> MeasureWorkloadAsync(Scenario scenario)
    {
        var result = await ReplayAsync(scenario.With("levels.0.capacity=0"), withStreams: true);
        return Workload(result);
    }

    private static Scenario ThreeLevelsInARow(Scenario basis)
    {
        static string Level(int number) => $"{{ name: level {number}, capacity: 4MB, policy: lfu-aging }}";
        return basis.With($"levels=[{Level(1)}, {Level(2)}, {Level(3)}]");
    }

    private static StreamStatistics Workload(RunResult result) => result.Streams![0];

    /// <summary>What the first level passes on.</summary>
    private static StreamStatistics Misses(RunResult result) => result.Streams![1];

    private static double HitPercent(RunResult result) => Percent(result.HitRatio);

    /// <summary>Which objects the children keep. The parent keeps the others.</summary>
    private enum Below
    {
        Small,
        Large,
    }

    /// <summary>A workload of Table V, through the 8 MB cache of Table VI.</summary>
    private sealed record SlopeWorkload(double Alpha, int Requests)
    {
        private const double Objects = 750_000;

        public Scenario ApplyTo(Scenario basis)
        {
            var unique = Objects / Requests;
            var settings = $"requests: {Requests}, unique: {unique}, oneTimers: 50%, alpha: {Alpha}, tailIndex: 1.2";
            return basis.With($"workload.prowgen={{ {settings} }}", "levels.0.capacity=8MB");
        }
    }

    /// <summary>A run of Figures 7 to 9: one policy at the children and one at the parent.</summary>
    private sealed record Pairing(string Overlap, string Child, string Parent, int Megabytes)
    {
        public Scenario ApplyTo(Scenario basis) =>
            basis.With(
                $"workload.overlap={Overlap}",
                $"levels.child.policy={Child}",
                $"levels.parent.policy={Parent}",
                $"levels.*.capacity={Megabytes}MB"
            );
    }

    /// <summary>A run of Figures 10 and 11: each level admits the objects on one side of a size.</summary>
    private sealed record Partition(int Threshold, Below Below, string Parent, int Megabytes)
    {
        public Scenario ApplyTo(Scenario basis)
        {
            var keepsSmall = Below == Below.Small ? "child" : "parent";
            var keepsLarge = Below == Below.Small ? "parent" : "child";
            return basis.With(
                "workload.overlap=partial",
                $"levels.parent.policy={Parent}",
                $"levels.*.capacity={Megabytes}MB",
                $"levels.{keepsSmall}.admit.maxSize={Threshold}",
                $"levels.{keepsLarge}.admit.minSize={Threshold}"
            );
        }
    }
}
