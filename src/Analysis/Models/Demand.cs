using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;

namespace HierCache.Analysis.Models;

/// <summary>Objects that a model need not tell apart: the same rates at each edge, and sizes that the same caches admit.</summary>
internal readonly record struct ObjectClass(long Rank, double Count, double Size);

/// <summary>A workload as rates.</summary>
/// <param name="Classes">In order of rank.</param>
/// <param name="RatesByEdge">Requests a second for one object of each class. Edges with equal rates share one array.</param>
/// <param name="Horizon">The length of a workload whose requests were counted; infinite for one given by its rates.</param>
/// <param name="Seconds">The workload's length.</param>
/// <param name="Input">What became of a trace's lines.</param>
internal sealed record Demand(
    ObjectClass[] Classes,
    double[][] RatesByEdge,
    double Horizon,
    double Seconds,
    InputSummary? Input = null
)
{
    private const int MostSizesSampled = 1000;
    private const long MostRates = 20_000_000;

    public static Demand Of(Scenario scenario, CacheTree tree, CancellationToken cancel)
    {
        // Sizes on the same side of every limit are treated alike by every cache.
        long[] limits =
        [
            .. tree
                .Caches.Select(cache => cache.Settings)
                .Distinct()
                .SelectMany(settings =>
                    (long[])
                        [
                            settings.Admit.MinSize,
                            settings.Admit.MaxSize,
                            settings.Capacity.Unit == CapacityUnit.Bytes ? settings.Capacity.Amount + 1 : 0,
                        ]
                )
                .Distinct()
                .Order(),
        ];
        int SizeClass(long size) => Array.BinarySearch(limits, size) is var found && found >= 0 ? found + 1 : ~found;
        return scenario.Workload is { Source: ZipfSource zipf, Overlap: 1 }
            ? OfZipf(
                zipf with
                {
                    Requests = Math.Min(zipf.Requests, scenario.Workload.Limit),
                },
                tree.EdgeCount,
                scenario.Seed,
                SizeClass
            )
            : Counted(scenario, SizeClass, cancel);
    }

    private static Demand OfZipf(ZipfSource zipf, int edges, ulong seed, Func<long, int> sizeClass)
    {
        // Every edge needs narrow bands around its own favourites.
        var distinctEdges = zipf.Shift == 0 ? 1 : edges;
        CheckSize(RankBands.Starts(zipf.Objects).Count() * (long)distinctEdges, distinctEdges);
        List<long> starts =
        [
            .. Enumerable
                .Range(0, distinctEdges)
                .SelectMany(edge => RankBands.Starts(zipf.Objects).Select(rank => (long)zipf.ObjectAt(rank, edge)))
                .Distinct()
                .Order(),
        ];

        var sizeSeed = SizeModel.SeedOf(seed);
        var bands = RankBands
            .Between(starts, zipf.Objects)
            .SelectMany(band =>
            {
                var sampled = zipf.Sizes.Sigma == 0 ? 1 : (int)Math.Min(band.Count, MostSizesSampled);
                return Enumerable
                    .Range(0, sampled)
                    .Select(step => zipf.Sizes.SizeOf((ulong)(band.First + step), sizeSeed))
                    .GroupBy(sizeClass)
                    .Select(sizes =>
                        (
                            Band: band,
                            Class: new ObjectClass(
                                band.First,
                                (double)band.Count * sizes.Count() / sampled,
                                sizes.Average()
                            )
                        )
                    );
            })
            .ToList();

        var rates = Enumerable
            .Range(0, distinctEdges)
            .Select(edge =>
            {
                var offset = zipf.Objects - (zipf.Shift * edge % zipf.Objects);
                var weights = bands.ConvertAll(entry =>
                    RankBands.MeanWeight(
                        ((entry.Band.First - 1 + offset) % zipf.Objects) + 1,
                        entry.Band.Count,
                        zipf.Alpha
                    )
                );
                var total = weights.Zip(bands, (weight, entry) => weight * entry.Class.Count).Sum();
                return weights.Select(weight => zipf.RatePerEdge * weight / total).ToArray();
            })
            .ToList();
        return new Demand(
            [.. bands.Select(entry => entry.Class)],
            [.. Enumerable.Range(0, edges).Select(edge => rates[edge % distinctEdges])],
            double.PositiveInfinity,
            zipf.Requests / (zipf.RatePerEdge * edges)
        );
    }

    private static Demand Counted(Scenario scenario, Func<long, int> sizeClass, CancellationToken cancel)
    {
        var pairs = new KeyTable<(int Object, int Edge, long Requests)>();
        var objects = new KeyTable<(long Size, long Requests, ulong Pattern)>();
        using var reader = new BatchReader(scenario with { Warmup = default }, warmupRequests: 0);
        foreach (var batch in ReadAhead.Batches(reader, 16_384, cancel))
        {
            foreach (ref readonly var request in batch.Requests.Span)
            {
                ref var pair = ref pairs[pairs.FindOrAdd(SplitMix.Hash(request.Key, (ulong)request.Edge))];
                if (pair.Requests++ == 0)
                    (pair.Object, pair.Edge) = (
                        objects.Find(request.Key) is >= 0 and var known
                            ? known
                            : objects.Add(request.Key, (request.Size, 0, 0)),
                        request.Edge
                    );
            }
        }

        // Objects with the same counts at the same edges get the same pattern, and so the same class.
        for (var slot = 0; slot < pairs.Count; slot++)
        {
            var (item, edge, requests) = pairs[slot];
            objects[item].Requests += requests;
            objects[item].Pattern += SplitMix.Hash((ulong)edge, (ulong)requests);
        }

        var groups = Enumerable
            .Range(0, objects.Count)
            .GroupBy(item => (objects[item].Pattern, sizeClass(objects[item].Size)))
            .OrderByDescending(alike => objects[alike.First()].Requests)
            .ToList();
        CheckSize(groups.Count, scenario.Tree.EdgeCount);
        var seconds = Math.Max(reader.Summary.CountedSeconds, 1e-6);
        var rank = 1L;
        var classOf = groups.Index().ToDictionary(alike => alike.Item.First(), alike => alike.Index);
        double[][] rates = [.. Enumerable.Range(0, scenario.Tree.EdgeCount).Select(_ => new double[groups.Count])];
        for (var slot = 0; slot < pairs.Count; slot++)
        {
            if (classOf.TryGetValue(pairs[slot].Object, out var index))
                rates[pairs[slot].Edge][index] = pairs[slot].Requests / seconds;
        }

        return new Demand(
            [
                .. groups.Select(alike => new ObjectClass(
                    (rank += alike.Count()) - alike.Count(),
                    alike.Count(),
                    alike.Average(item => objects[item].Size)
                )),
            ],
            rates,
            seconds,
            seconds,
            reader.Summary.Input
        );
    }

    private static void CheckSize(long classes, int edges)
    {
        if (classes * edges > MostRates)
            throw new BadInputException(
                $"no model covers this scenario: Che's model does not cover {edges:N0} edges that each have their own popularity over so many objects. 'hiercache run' can replay it"
            );
    }
}
