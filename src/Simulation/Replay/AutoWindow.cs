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

    public static int Choose(ReplayPlan exact, CancellationToken cancel)
    {
        var pilot = ReadPilot(exact);
        var wanted = HitRatios(exact, pilot, window: 1, cancel);
        var window = Math.Clamp(
            (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(16 * exact.Design.Tree.EdgeCount)),
            128,
            4096
        );
        while (
            window > 1
            && HitRatios(exact, pilot, window, cancel).Zip(wanted, (got, want) => Math.Abs(got - want)).Max()
                > Tolerance
        )
            window /= 2;
        return window;
    }

    private static List<Batch> ReadPilot(ReplayPlan plan)
    {
        using var reader = plan.OpenBatches();
        var batches = new List<Batch>();
        while (
            reader.RequestsRead < PilotRequests
            && reader.Read(new Request[PilotRequests - reader.RequestsRead]) is { } batch
        )
            batches.Add(batch);

        // A warm-up that ends late in the pilot would leave too few requests to judge by.
        return
            batches is [var warmup, var counted]
            && reader.RequestsRead == PilotRequests
            && counted.Requests.Length < PilotRequests / 2
            ? [warmup, counted with { StartsCounting = false }]
            : batches;
    }

    private static List<double> HitRatios(ReplayPlan plan, List<Batch> pilot, int window, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var engine = new InProcessEngine(plan.Scenario.ToDesign(plan.Calibration.DistinctBytes), window);
        pilot.ForEach(engine.Replay);
        var counts = engine.Counts().Caches;
        var levels = plan.Design.Tree.Levels.Select(level => ResultBuilder.Sum(counts, level)).ToList();
        double Share(long part, long whole) => whole == 0 ? 0 : (double)part / whole;
        return
        [
            Share(levels.Sum(level => level.Hits.Requests + level.SiblingHits.Requests), levels[0].Requests.Requests),
            .. levels.Select(level => Share(level.Hits.Requests, level.Requests.Requests)),
            .. levels.Select(level => Share(level.SiblingHits.Requests, level.Requests.Requests)),
        ];
    }
}
