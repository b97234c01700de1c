using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Experiments.Results;
using HierCache.Experiments.Scenarios;
using HierCache.Experiments.Sweeps;
using HierCache.Workloads;

namespace HierCache.Experiments.Planning;

/// <summary>Replays designs on one part of a workload, each only once. <c>part</c> holds the changes that choose the part.</summary>
internal sealed class Trial(CellRunner runner, DesignSpace space, Source source, string[] part, CancellationToken cancel)
{
    private const int SampleRequests = 200_000;
    private const int FewestObjectsHeld = 4000;

    private readonly System.Collections.Concurrent.ConcurrentDictionary<string, Lazy<Task<RunResult>>> _replays = [];

    private double Scale { get; init; } = 1;

    /// <summary>The first quarter only fills the caches.</summary>
    public static string[] First(long requests) => [$"workload.limit={requests}", $"warmup={requests / 4}"];

    public Scenario ScenarioOf(Blueprint design) => Narrow(space.Write(design, Scale));

    public Task<RunResult> ReplayAsync(Blueprint design) => ReplayAsync(space.Write(design, Scale));

    public Task<RunResult> ReplayAsync(ScenarioText text) => _replays.GetOrAdd(text.ToString(), _ => new(async () => await runner.RunAsync(Narrow(text), cancel))).Value;

    /// <summary>
    /// A short stand-in for the first so many requests: all requests for a share of the objects, through caches that are smaller by
    /// that share (Waldspurger et al., "Cache Modeling and Optimization using Miniature Simulations"). Caches that are small already keep their size.
    /// </summary>
    public Trial Sample(Scenario scenario, long requests, Capacity budget, double meanSize)
    {
        var held = budget.Amount / (budget.Unit == CapacityUnit.Bytes ? meanSize : 1);
        var share = Math.Min(1, Math.Max((double)SampleRequests / requests, FewestObjectsHeld / held));
        using var reader = scenario.OpenSource();
        var sample = RecordedSource.Record(
            reader, access => SplitMix.Fraction(SplitMix.Hash(access.Key)) < share, limit: (long)Math.Min(requests, SampleRequests / share), cancel);
        return sample.Length < SampleRequests / 20 ? this : new Trial(runner, space, sample, First(sample.Length), cancel) { Scale = share };
    }

    // With a window of 1, counts are exact and no pilot is needed.
    private Scenario Narrow(ScenarioText text) => Scenario.Read(part.Aggregate(text.Set("window=1"), (changed, change) => changed.Set(change))).WithSource(source);
}
