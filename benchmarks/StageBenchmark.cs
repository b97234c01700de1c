using System.Diagnostics;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;

namespace HierCache.Benchmarks;

/// <summary>
/// Times the steps of a replay of edges under a root, one after another on one thread. The edges can have a core each,
/// but the dealing and the root have one, so those two bound the rate of any cluster.
/// </summary>
internal sealed class StageBenchmark(Bench bench)
{
    public Task RunAsync()
    {
        Time("Che's tree", ScenarioText.BuiltIn("che").With(["workload.zipf.requests=20000000"]));
        Time("Four edges and a root", ScenarioText.Load(bench.Write("five.yaml", Scenarios.FiveCaches)));
        return Task.CompletedTask;
    }

    private static void Time(string what, ScenarioText text)
    {
        var plan = ReplayPlan.Prepare(Scenario.Read(text));
        var caches = Array.ConvertAll(plan.Design.Tree.Caches, cache => new Cache(plan.Design, cache.Id));
        int[] edges = [.. plan.Design.Tree.Levels[0].Ids];
        var replay = new IndependentReplay(plan.Design);
        var buffers = new BufferRing(3);
        var (dealing, atEdges, atRoot) = (new Stopwatch(), new Stopwatch(), new Stopwatch());
        using var reader = plan.OpenBatches();
        while (Timed(dealing, Deal) is { } shares)
        {
            var misses = Timed(atEdges, () => Array.ConvertAll(edges, edge => Replay(caches[edge], shares[edge])));
            Timed(atRoot, () => Replay(caches[^1], RequestOrder.Merge(misses, buffers)));
        }

        Bench.Report(what, Cost(dealing), Cost(atEdges), Cost(atRoot));

        Memory<Request>[]? Deal() =>
            reader.Read(buffers.Next(plan.BatchSize)) is { } batch
                ? RequestOrder.Split(batch.Requests.Span, edges, buffers)
                : null;

        ReadOnlyMemory<Request> Replay(Cache cache, Memory<Request> requests) =>
            requests[..replay.Replay(cache, requests.Span, misses: requests.Span)];

        string Cost(Stopwatch clock) => $"{clock.Elapsed.TotalNanoseconds / reader.RequestsRead:0} ns";
    }

    private static T Timed<T>(Stopwatch clock, Func<T> step)
    {
        clock.Start();
        var result = step();
        clock.Stop();
        return result;
    }
}
