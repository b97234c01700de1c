using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Workloads;

namespace HierCache.Analysis.Models;

/// <summary>Finds the <see cref="Demand"/> of any workload by counting each object's requests at each edge.</summary>
internal sealed class CountedDemand
{
    private const int BatchSize = 16_384;
    private const double MinSeconds = 1e-6;

    // Nothing is removed from either table, so the slots run from 0 to Count - 1.
    private readonly KeyTable<ObjectTotals> _objects = new();
    private readonly KeyTable<EdgeCounter> _counters = new();

    private CountedDemand() { }

    public static Demand Of(Scenario scenario, SizeClasses sizeClasses, CancellationToken cancel)
    {
        var counts = new CountedDemand();
        using var reader = new BatchReader(scenario with { Warmup = default }, warmupRequests: 0);
        foreach (var batch in ReadAhead.Batches(reader, BatchSize, cancel))
            counts.Count(batch.Requests.Span);
        counts.SumOverEdges();

        var groups = counts.GroupAlikeObjects(sizeClasses);
        var edges = scenario.Tree.EdgeCount;
        Demand.CheckSize(groups.Count, edges);

        var summary = reader.Summary;
        var seconds = Math.Max(summary.CountedSeconds, MinSeconds);

        // Times that are all the same give no rate, just as no times do.
        var traits = summary.CountedSeconds > 0 ? summary.Traits : summary.Traits & ~Traits.Times;
        var rates = counts.RatesByEdge(groups, edges, seconds);
        return new Demand(counts.Classes(groups), rates, Horizon: seconds, seconds, summary.Input) { Traits = traits };
    }

    private void Count(ReadOnlySpan<Request> requests)
    {
        foreach (ref readonly var request in requests)
        {
            if (request.Ttl.IsRemoval)
                continue;

            var slot = _counters.FindOrAdd(SplitMix.Hash(request.Key, (ulong)request.Edge));
            ref var counter = ref _counters[slot];
            if (counter.Requests == 0)
            {
                counter.ObjectSlot = ObjectSlotOf(request);
                counter.Edge = request.Edge;
            }

            counter.Requests++;
        }
    }

    private int ObjectSlotOf(in Request request)
    {
        var slot = _objects.Find(request.Key);
        return slot >= 0 ? slot : _objects.Add(request.Key, new ObjectTotals { Size = request.Size });
    }

    private void SumOverEdges()
    {
        for (var slot = 0; slot < _counters.Count; slot++)
        {
            var counter = _counters[slot];
            ref var totals = ref _objects[counter.ObjectSlot];
            totals.Requests += counter.Requests;
            totals.Pattern += SplitMix.Hash((ulong)counter.Edge, (ulong)counter.Requests);
        }
    }

    /// <summary>The object slots of each class, the most requested class first.</summary>
    private List<IEnumerable<int>> GroupAlikeObjects(SizeClasses sizeClasses)
    {
        var slots = Enumerable.Range(0, _objects.Count);
        var groups = slots.GroupBy(slot => (_objects[slot].Pattern, sizeClasses.Of(_objects[slot].Size)));
        return [.. groups.OrderByDescending(group => _objects[group.First()].Requests)];
    }

    /// <summary>The first object of each class stands for all of them.</summary>
    private double[][] RatesByEdge(List<IEnumerable<int>> groups, int edges, double seconds)
    {
        var classByFirstObject = groups.Index().ToDictionary(group => group.Item.First(), group => group.Index);
        var rates = Enumerable.Range(0, edges).Select(_ => new double[groups.Count]).ToArray();
        for (var slot = 0; slot < _counters.Count; slot++)
        {
            var counter = _counters[slot];
            if (classByFirstObject.TryGetValue(counter.ObjectSlot, out var index))
                rates[counter.Edge][index] = counter.Requests / seconds;
        }

        return rates;
    }

    private ObjectClass[] Classes(List<IEnumerable<int>> groups)
    {
        var classes = new ObjectClass[groups.Count];
        var rank = 1L;
        foreach (var (index, group) in groups.Index())
        {
            var count = group.Count();
            var meanSize = group.Average(slot => _objects[slot].Size);
            classes[index] = new ObjectClass(rank, count, meanSize);
            rank += count;
        }

        return classes;
    }

    /// <summary>The requests for one object at one edge.</summary>
    private record struct EdgeCounter(int ObjectSlot, int Edge, long Requests);

    /// <summary>Objects with the same counts at the same edges get the same <c>Pattern</c>, a sum of hashes.</summary>
    private record struct ObjectTotals(long Size, long Requests, ulong Pattern);
}
