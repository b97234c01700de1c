using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads;

namespace HierCache.Analysis.Planning;

/// <summary>Replays designs on one part of a workload, each only once. <c>part</c> holds the changes that choose the part.</summary>
internal sealed class Trial(
    CellRunner runner,
    DesignSpace space,
    Source source,
    string[] part,
    CancellationToken cancel
)
{
    private const int ScreenRequests = 200_000;
    private const int SketchRequests = 1_000_000;
    private const int FewestObjectsHeld = 4000;

    private readonly System.Collections.Concurrent.ConcurrentDictionary<string, Lazy<Task<RunResult>>> _replays = [];

    private double Scale { get; init; } = 1;

    /// <summary>The first quarter only fills the caches.</summary>
    public static string[] First(long requests) => [$"workload.limit={requests}", $"warmup={requests / 4}"];

    public static long EarlierOf(long requests) => requests * 2 / 3;

    public static string[] Later(long requests) => [$"workload.limit={requests}", $"warmup={EarlierOf(requests)}"];

    public Scenario ScenarioOf(CandidateDesign design) => Narrow(space.Write(design, Scale));

    public Task<RunResult> ReplayAsync(CandidateDesign design) => ReplayAsync(space.Write(design, Scale));

    public Task<RunResult> ReplayAsync(ScenarioText text) =>
        _replays.GetOrAdd(text.ToString(), _ => new(async () => await runner.RunAsync(Narrow(text), cancel))).Value;

    /// <summary>A quick stand-in for the first so many requests. Caches that are small already keep their size, and see only the start.</summary>
    public Trial Screen(Scenario scenario, long requests, double objectsHeld)
    {
        var share = Math.Min(1, Math.Max((double)ScreenRequests / requests, FewestObjectsHeld / objectsHeld));
        return Sample(scenario, share, (long)Math.Min(requests, ScreenRequests / share), First);
    }

    /// <summary>A closer stand-in for the later part of a long workload.</summary>
    public Trial Sketch(Scenario scenario, long requests, double objectsHeld) =>
        Math.Max((double)SketchRequests / requests, FewestObjectsHeld / objectsHeld) is < 0.5 and var share
            ? Sample(scenario, share, requests, Later)
            : this;

    // All requests for a share of the objects, through caches that are smaller by that share.
    private Trial Sample(Scenario scenario, double share, long limit, Func<long, string[]> partOf)
    {
        using var reader = scenario.OpenSource();
        var sample = RecordedSource.Record(
            reader,
            access => SplitMix.Fraction(SplitMix.Hash(access.Key)) < share,
            limit,
            cancel
        );
        return sample.Length < ScreenRequests / 20
            ? this
            : new Trial(runner, space, sample, partOf(sample.Length), cancel) { Scale = share };
    }

    // With a window of 1, counts are exact and no pilot is needed.
    private Scenario Narrow(ScenarioText text) => Scenario.Read(text.With(["window=1", .. part])).WithSource(source);
}
