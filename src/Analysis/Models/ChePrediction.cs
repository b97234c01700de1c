using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>
/// Puts what <see cref="CheModel"/> finds in the form of a replay's result, with the paper's design principles as
/// advice. Every array of rates here has one entry for each object class of the demand.
/// </summary>
internal sealed class ChePrediction
{
    private const int MaxObjectRows = 4000;

    private readonly Scenario _scenario;
    private readonly Design _design;
    private readonly Demand _demand;
    private readonly CheModel _model;
    private readonly double _countedSeconds;

    private ChePrediction(Scenario scenario, CancellationToken cancel)
    {
        var distinctBytes = scenario.HasCapacityInPercent ? ReplayPlan.TotalsOf(scenario, cancel).DistinctBytes : 0;
        _scenario = scenario;
        _design = scenario.ToDesign(distinctBytes);
        _demand = Demand.Of(scenario, Tree, cancel);
        _model = new CheModel(Tree, _demand, cancel);

        var edges = GroupAlike(Tree.Levels[0]);
        var requestRate = edges.Sum(alike => alike.Count * Total(alike.Solution.RequestRates, inBytes: false));
        _countedSeconds = scenario.Warmup.SecondsAfter(_demand.Seconds, requestRate);
    }

    private CacheTree Tree => _design.Tree;

    public static RunResult Of(Scenario scenario, CancellationToken cancel) =>
        new ChePrediction(scenario, cancel).ToResult();

    private RunResult ToResult()
    {
        var countsBySolution = Tree.Caches.DistinctBy(SolutionOf).ToDictionary(SolutionOf, CountsOf);
        var counts = Array.ConvertAll(_model.Solutions, solution => countsBySolution[solution]);
        var result = ResultBuilder.Build(
            _scenario,
            _design,
            new ReplayCounts(counts, []),
            _countedSeconds,
            _demand.Traits
        );

        var network = _design.Network is { } links
            ? NetworkFigures.Of(links, RouteCounts(links), _countedSeconds)
            : null;
        var maxTime = _model.Solutions.Max(solution => solution.Time);
        var cutoff = DesignPrinciples.CutoffFrequency(maxTime);
        var model = new ModelResult("che")
        {
            Advice = [.. Advice(cutoff)],
            CutoffFrequency = cutoff,
            Objects = RatesByRank(),
        };
        var inputWarnings = _demand.Input?.Warnings ?? [];
        return result with
        {
            Network = network,
            Input = _demand.Input is { Lines: > 0 } input ? InputResult.Of(input, sizeChanges: 0) : null,
            Model = model,
            Warnings = [.. inputWarnings, .. result.Warnings, .. Caveats(maxTime), .. NetworkFigures.Warnings(network)],
        };
    }

    private CheModel.Solution SolutionOf(CacheSpec cache) => _model.Solutions[cache.Id];

    private List<AlikeCaches> GroupAlike(Level level)
    {
        var counts = level.Ids.CountBy(cache => _model.Solutions[cache]);
        return [.. counts.Select(count => new AlikeCaches(count.Key, count.Value))];
    }

    /// <summary>Requests or bytes a second, over all objects.</summary>
    private double Total(double[] rates, bool inBytes) =>
        _demand.Classes.Select((objects, index) => objects.Count * rates[index] * (inBytes ? objects.Size : 1)).Sum();

    private Traffic TrafficAt(double[] rates)
    {
        var requests = Total(rates, inBytes: false) * _countedSeconds;
        var bytes = Total(rates, inBytes: true) * _countedSeconds;
        return new Traffic((long)Math.Round(requests), (long)Math.Round(bytes));
    }

    private CacheCounts CountsOf(CacheSpec cache)
    {
        var solution = SolutionOf(cache);
        var requested = TrafficAt(solution.RequestRates);
        var missed = TrafficAt(solution.Misses.Rates);
        var evictions = Evictions(cache);
        var heldObjects = _model.Occupancy(cache.Settings, solution.Inputs, solution.Time, inBytes: false);
        var heldBytes = _model.Occupancy(cache.Settings, solution.Inputs, solution.Time, inBytes: true);
        return new CacheCounts
        {
            Requests = requested,
            Hits = new Traffic(requested.Requests - missed.Requests, requested.Bytes - missed.Bytes),
            Forwarded = missed,
            Evictions = evictions,
            StoredBytes = Admitted(cache).Bytes,
            IdleSeconds = evictions == 0 ? 0 : evictions * solution.Time,
            Held = new Traffic((long)Math.Round(heldObjects), (long)Math.Round(heldBytes)),
        };
    }

    /// <summary>
    /// In the steady state, a full cache evicts as many objects as it admits. It counts at least one, because a result
    /// gets its characteristic time from the idle seconds per eviction.
    /// </summary>
    private long Evictions(CacheSpec cache) =>
        double.IsInfinity(SolutionOf(cache).Time) ? 0 : Math.Max(1, Admitted(cache).Requests);

    private Traffic Admitted(CacheSpec cache)
    {
        bool IsAdmitted(int index) => cache.Settings.AdmitsSize((long)_demand.Classes[index].Size);
        var missRates = SolutionOf(cache).Misses.Rates;
        return TrafficAt([.. missRates.Select((rate, index) => IsAdmitted(index) ? rate : 0)]);
    }

    private List<RouteCount> RouteCounts(Network network)
    {
        // Edges that have the same caches and the same links above them are worked out once.
        string PathKey(int edge)
        {
            var path = Tree.PathFrom(edge);
            var steps = path.Select((cache, hops) => (SolutionOf(cache).Misses.Id, network.Climb(edge, hops + 1)));
            return string.Join(' ', steps);
        }

        var alikeEdges = Tree.Levels[0].Ids.GroupBy(PathKey);
        return [.. alikeEdges.SelectMany(edges => RouteCountsFrom(network, edges.First(), edges.Count()))];
    }

    /// <summary>What each cache on an edge's path serves, and then the origin, for so many edges like it.</summary>
    private IEnumerable<RouteCount> RouteCountsFrom(Network network, int edge, int edgeCount)
    {
        var path = Tree.PathFrom(edge).Select(SolutionOf).ToList();
        var arriving = Array.ConvertAll(path[0].RequestRates, rate => rate * edgeCount);
        for (var hops = 0; hops <= path.Count; hops++)
        {
            var isOrigin = hops == path.Count;
            var forwarded = isOrigin ? new double[arriving.Length] : ForwardedBy(path[hops], arriving);
            var servedRates = arriving.Zip(forwarded, (rateIn, rateOut) => rateIn - rateOut).ToArray();
            var served = TrafficAt(servedRates);
            if (served.Requests > 0)
                yield return new RouteCount(network.Climb(edge, hops), SizeClass: 0, served.Requests, served.Bytes);
            arriving = forwarded;
        }
    }

    /// <summary>A part of a cache's requests for an object misses in the same ratio as the whole.</summary>
    private static double[] ForwardedBy(CheModel.Solution cache, double[] arriving)
    {
        var forwarded = new double[arriving.Length];
        foreach (var (index, rate) in arriving.Index())
            forwarded[index] = rate == 0 ? 0 : rate * cache.Misses.Rates[index] / cache.RequestRates[index];
        return forwarded;
    }

    /// <summary>One row for each rank band, or for several neighbouring bands if there are too many.</summary>
    private List<ObjectRates> RatesByRank()
    {
        var levels = Array.ConvertAll(Tree.Levels, GroupAlike);
        var classIndexes = Enumerable.Range(0, _demand.Classes.Length);
        var bands = classIndexes.GroupBy(index => _demand.Classes[index].Rank).ToList();
        var bandsPerRow = (bands.Count / MaxObjectRows) + 1;
        var rows = bands.Chunk(bandsPerRow).Select(chunk => chunk.SelectMany(band => band).ToList());
        return [.. rows.Select(row => MeanRates(row, levels))];
    }

    /// <summary>The mean object of these classes: its request rate at all edges, and each level's miss rate.</summary>
    private ObjectRates MeanRates(List<int> classIndexes, List<AlikeCaches>[] levels)
    {
        var classes = _demand.Classes;
        var objectCount = classIndexes.Sum(index => classes[index].Count);

        double Mean(List<AlikeCaches> level, Func<CheModel.Solution, double[]> ratesOf)
        {
            double LevelRate(int index) => level.Sum(alike => alike.Count * ratesOf(alike.Solution)[index]);
            return classIndexes.Sum(index => classes[index].Count * LevelRate(index)) / objectCount;
        }

        var requestRate = Mean(levels[0], solution => solution.RequestRates);
        var missRates = Array.ConvertAll(levels, level => Mean(level, solution => solution.Misses.Rates));
        return new ObjectRates(classes[classIndexes[0]].Rank, (long)Math.Round(objectCount), requestRate, missRates);
    }

    private IEnumerable<string> Advice(double? cutoff)
    {
        var advice = DesignPrinciples.TooSmallParents(Tree, cache => _model.Solutions[cache].Time, CapacityToKeep);
        return cutoff is { } frequency ? advice.Append(CutoffAdvice(frequency)) : advice;
    }

    private double CapacityToKeep(CacheSpec cache, double time)
    {
        var unlimited = cache.Settings with { Capacity = Capacity.Unlimited };
        var inBytes = cache.Settings.Capacity.Unit == CapacityUnit.Bytes;
        return _model.Occupancy(unlimited, SolutionOf(cache).Inputs, time, inBytes);
    }

    private static string CutoffAdvice(double frequency)
    {
        var interval = Units.FormatSeconds(1 / frequency);
        return $"An object asked for less than once in {interval} ({Units.FormatNumber(frequency)} a second) "
            + "is not worth keeping at any level.";
    }

    private IEnumerable<string> Caveats(double maxTime)
    {
        var warmupSeconds = _demand.Seconds - _countedSeconds;
        if (double.IsFinite(_demand.Horizon))
        {
            yield return "the model takes the whole workload's popularity and spreads its requests evenly in time. "
                + "Bursts and warm-up are left out, so a replay usually hits more";
        }
        else if (maxTime > warmupSeconds && maxTime > _countedSeconds / 100)
        {
            yield return "the model gives the steady state, and a cache is still filling when the warm-up ends, "
                + "so a replay will hit less";
        }
    }

    /// <summary>The caches of one level that share a solution.</summary>
    private readonly record struct AlikeCaches(CheModel.Solution Solution, int Count);
}
