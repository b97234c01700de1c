using System.Numerics;
using HierCache.Caching;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Chooses <c>window: auto</c>. How far a window moves the hit ratios depends on the workload's bursts as much as on
/// the caches, so it is measured: the start of the workload is replayed one request at a time, and then with
/// smaller and smaller windows until every hit ratio agrees.
/// </summary>
internal static class AutoWindow
{
    // Half of the 0.005 that is promised, since the pilot sees only the start.
    private const double Tolerance = 0.0025;
    private const int PilotRequests = 1 << 17;

    // The first window to try grows with the number of edges, within these limits.
    private const int RequestsPerEdge = 16;
    private const int MinFirstWindow = 128;
    private const int MaxFirstWindow = 4096;

    public static int Choose(ReplayPlan exact, CancellationToken cancel)
    {
        var pilot = ReadPilot(exact);
        var exactRatios = HitRatios(exact, pilot, window: 1, cancel);
        for (var window = FirstWindow(exact.Design.Tree.EdgeCount); window > 1; window /= 2)
        {
            var ratios = HitRatios(exact, pilot, window, cancel);
            var errors = ratios.Zip(exactRatios, (ratio, exactRatio) => Math.Abs(ratio - exactRatio));
            if (errors.Max() <= Tolerance)
                return window;
        }

        return 1;
    }

    private static int FirstWindow(int edges)
    {
        var window = (int)BitOperations.RoundUpToPowerOf2((uint)(RequestsPerEdge * edges));
        return Math.Clamp(window, MinFirstWindow, MaxFirstWindow);
    }

    private static List<Batch> ReadPilot(ReplayPlan plan)
    {
        using var reader = plan.OpenBatches();
        var batches = new List<Batch>();
        while (reader.RequestsRead < PilotRequests)
        {
            var buffer = new Request[PilotRequests - reader.RequestsRead];
            if (reader.Read(buffer) is not { } batch)
                return batches;
            batches.Add(batch);
        }

        // A warm-up that ends late in the pilot would leave too few requests to judge by, so it is counted too.
        if (batches is [var warmup, var counted] && counted.Requests.Length < PilotRequests / 2)
            return [warmup, counted with { StartsCounting = false }];
        return batches;
    }

    /// <summary>The hit ratio of the whole tree, then each level's own, then each level's from siblings.</summary>
    private static List<double> HitRatios(ReplayPlan plan, List<Batch> pilot, int window, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var design = plan.Scenario.ToDesign(plan.Calibration.DistinctBytes, plan.Calibration.Traits);
        var engine = new InProcessEngine(design, window);
        pilot.ForEach(engine.Replay);

        var counts = engine.Counts().Caches;
        var levels = plan.Design.Tree.Levels.Select(level => ResultBuilder.Sum(counts, level)).ToList();
        var hits = levels.Sum(level => level.Hits.Requests + level.SiblingHits.Requests);
        return
        [
            ResultBuilder.Ratio(hits, levels[0].Requests.Requests),
            .. levels.Select(level => ResultBuilder.Ratio(level.Hits.Requests, level.Requests.Requests)),
            .. levels.Select(level => ResultBuilder.Ratio(level.SiblingHits.Requests, level.Requests.Requests)),
        ];
    }
}
