using System.Collections.Concurrent;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Replays designs on one part of a workload, each only once. <c>part</c> holds the scenario changes that select the
/// part.
/// </summary>
internal sealed class Trial(
    CellRunner runner,
    DesignSpace space,
    Source source,
    string[] part,
    CancellationToken cancel
)
{
    private const int ScreeningRequests = 200_000;
    private const int CloseSampleRequests = 1_000_000;
    private const int MinSampleRequests = ScreeningRequests / 20;

    /// <summary>Sampling does not shrink the caches below room for this many objects in all.</summary>
    private const int MinObjectsHeld = 4000;

    private readonly ConcurrentDictionary<string, Lazy<Task<RunResult>>> _replays = [];

    /// <summary>The share of the objects that the source has, and so the factor on every capacity.</summary>
    private double Scale { get; init; } = 1;

    /// <summary>Selects the first so many accesses, of which the first quarter only fills the caches.</summary>
    public static string[] FirstPart(long accesses) => Part(accesses, warmup: accesses / 4);

    /// <summary>Selects the last third of so many accesses. The earlier ones fill the caches.</summary>
    public static string[] LaterPart(long accesses) => Part(accesses, warmup: EarlierAccessesOf(accesses));

    public static long EarlierAccessesOf(long accesses) => accesses * 2 / 3;

    /// <summary>As it is replayed, with every scaling done.</summary>
    public Scenario ScenarioOf(CandidateDesign design) => ScenarioOf(space.Write(design, Scale * runner.Scale));

    public Task<RunResult> ReplayAsync(CandidateDesign design) => ReplayAsync(space.Write(design, Scale));

    public Task<RunResult> ReplayAsync(ScenarioText text)
    {
        var replay = _replays.GetOrAdd(text.ToString(), _ => new Lazy<Task<RunResult>>(() => RunAsync(text)));
        return replay.Value;
    }

    /// <summary>
    /// A quick stand-in for the first so many requests. Caches that are already small keep their size, and see only the
    /// start of the workload.
    /// </summary>
    public Trial SampleForScreening(Scenario scenario, long requests, double objectsHeld)
    {
        var share = Math.Min(1, ShareToSample(ScreeningRequests, requests, objectsHeld));
        var limit = (long)Math.Min(requests, ScreeningRequests / share);
        return Sample(scenario, share, limit, FirstPart);
    }

    /// <summary>A closer stand-in for a part of so many requests, if they are enough for that to save time.</summary>
    public Trial SampleClosely(Scenario scenario, long requests, double objectsHeld, Func<long, string[]> partOf)
    {
        var share = ShareToSample(CloseSampleRequests, requests, objectsHeld);
        return share < 0.5 ? Sample(scenario, share, requests, partOf) : this;
    }

    private static string[] Part(long limit, long warmup) => [$"workload.limit={limit}", $"warmup={warmup}"];

    private static double ShareToSample(int wantedRequests, long requests, double objectsHeld) =>
        Math.Max((double)wantedRequests / requests, MinObjectsHeld / objectsHeld);

    /// <summary>
    /// All requests for a share of the objects, through caches that are scaled by that share. Each slice of a range is
    /// an object, and only one counts as the request, so requests and bytes are both kept in that share.
    /// </summary>
    private Trial Sample(Scenario scenario, double share, long limit, Func<long, string[]> partOf)
    {
        using var reader = scenario.OpenSource();
        var sample = RecordedSource.Record(reader, access => IsSampled(access.Key, share), limit, cancel);
        if (sample.Length < MinSampleRequests)
            return this;
        return new Trial(runner, space, sample, partOf(sample.Length), cancel) { Scale = share };
    }

    private static bool IsSampled(ulong key, double share) => SplitMix.Fraction(SplitMix.Hash(key)) < share;

    // It is async so that an invalid scenario faults the task, and does not throw at the caller.
    private async Task<RunResult> RunAsync(ScenarioText text) => await runner.RunAsync(ScenarioOf(text), cancel);

    // With a window of 1, counts are exact and no pilot replay is needed.
    private Scenario ScenarioOf(ScenarioText text) =>
        Scenario.Read(text.With(["window=1", .. part])).WithSource(source);
}
