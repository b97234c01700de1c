using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>Puts what <see cref="CheModel"/> finds in the form of a replay's result, with the paper's design principles as advice.</summary>
internal sealed class ChePrediction
{
    private const int MostObjectRows = 4000;

    private readonly Scenario _scenario;
    private readonly Design _design;
    private readonly Demand _demand;
    private readonly CheModel _model;
    private readonly double _seconds;

    private ChePrediction(Scenario scenario, CancellationToken cancel)
    {
        _scenario = scenario;
        _design = scenario.ToDesign(
            scenario.HasCapacityInPercent ? ReplayPlan.TotalsOf(scenario, cancel).DistinctBytes : 0
        );
        _demand = Demand.Of(scenario, Tree, cancel);
        _model = new CheModel(Tree, _demand, cancel);
        var rate = Tree.Levels[0]
            .Ids.CountBy(edge => _model.Caches[edge])
            .Sum(same => same.Value * Total(same.Key.Requests, inBytes: false));
        _seconds = scenario.Warmup.SecondsAfter(_demand.Seconds, rate);
    }

    private CacheTree Tree => _design.Tree;

    public static RunResult Of(Scenario scenario, CancellationToken cancel) =>
        new ChePrediction(scenario, cancel).ToResult();

    private RunResult ToResult()
    {
        var counts = Tree
            .Caches.DistinctBy(cache => _model.Caches[cache.Id])
            .ToDictionary(cache => _model.Caches[cache.Id], CountsOf);
        var result = ResultBuilder.Build(
            _scenario,
            _design,
            new ReplayCounts(Array.ConvertAll(_model.Caches, solution => counts[solution]), []),
            _seconds
        );
        var network = _design.Network is { } links ? NetworkFigures.Of(links, [.. Routes(links)], _seconds) : null;
        var longest = _model.Caches.Max(solution => solution.Time);
        double? cutoff = longest is > 0 and < double.PositiveInfinity ? 1 / (Math.E * longest) : null;
        return result with
        {
            Network = network,
            Input = _demand.Input is { Lines: > 0 } input ? new InputResult(input.Lines, input.Skipped, 0) : null,
            Model = new ModelResult("che")
            {
                Advice = [.. Advice(cutoff)],
                CutoffFrequency = cutoff,
                Objects = Objects(),
            },
            Warnings = [.. _demand.Input?.Warnings ?? [], .. Caveats(longest), .. NetworkFigures.Warnings(network)],
        };
    }

    private double Total(double[] rates, bool inBytes) =>
        _demand.Classes.Select((objects, index) => objects.Count * rates[index] * (inBytes ? objects.Size : 1)).Sum();

    private Traffic Counted(double[] rates) =>
        new(
            (long)Math.Round(Total(rates, inBytes: false) * _seconds),
            (long)Math.Round(Total(rates, inBytes: true) * _seconds)
        );

    private CacheCounts CountsOf(CacheSpec cache)
    {
        var solution = _model.Caches[cache.Id];
        var asked = Counted(solution.Requests);
        var missed = Counted(solution.Misses.Rates);
        var evictions = double.IsInfinity(solution.Time)
            ? 0
            : Math.Max(
                1,
                Counted([
                    .. solution.Misses.Rates.Select(
                        (rate, index) => cache.Settings.AdmitsSize((long)_demand.Classes[index].Size) ? rate : 0
                    ),
                ]).Requests
            );
        long Held(bool inBytes) =>
            (long)Math.Round(_model.Occupancy(cache.Settings, solution.Inputs, solution.Time, inBytes));
        return new CacheCounts
        {
            Requests = asked,
            Hits = new Traffic(asked.Requests - missed.Requests, asked.Bytes - missed.Bytes),
            Forwarded = missed,
            Evictions = evictions,
            IdleSeconds = evictions == 0 ? 0 : evictions * solution.Time,
            Held = new Traffic(Held(inBytes: false), Held(inBytes: true)),
        };
    }

    private IEnumerable<RouteCount> Routes(Network network)
    {
        foreach (
            var alike in Tree.Levels[0]
                .Ids.GroupBy(edge =>
                    string.Join(
                        ' ',
                        Tree.PathFrom(edge)
                            .Select((cache, hops) => (_model.Caches[cache.Id].Misses.Id, network.Climb(edge, hops + 1)))
                    )
                )
        )
        {
            var path = Tree.PathFrom(alike.First()).Select(cache => _model.Caches[cache.Id]).ToList();
            var climbing = Array.ConvertAll(path[0].Requests, rate => rate * alike.Count());
            for (var hops = 0; hops <= path.Count; hops++)
            {
                var onward = climbing
                    .Select(
                        (rate, index) =>
                            hops == path.Count || rate == 0
                                ? 0
                                : rate * path[hops].Misses.Rates[index] / path[hops].Requests[index]
                    )
                    .ToArray();
                if (Counted([.. climbing.Zip(onward, (came, went) => came - went)]) is { Requests: > 0 } served)
                    yield return new RouteCount(network.Climb(alike.First(), hops), 0, served.Requests, served.Bytes);
                climbing = onward;
            }
        }
    }

    private List<ObjectRates> Objects()
    {
        var levels = Array.ConvertAll(Tree.Levels, level => level.Ids.CountBy(cache => _model.Caches[cache]).ToList());
        var bands = _demand.Classes.Index().GroupBy(entry => entry.Item.Rank).ToList();
        return
        [
            .. bands
                .Chunk((bands.Count / MostObjectRows) + 1)
                .Select(chunk => chunk.SelectMany(band => band).ToList())
                .Select(band =>
                {
                    var count = band.Sum(entry => entry.Item.Count);
                    double Mean(int level, Func<CheModel.Solution, double[]> rates) =>
                        band.Sum(entry =>
                            entry.Item.Count * levels[level].Sum(same => same.Value * rates(same.Key)[entry.Index])
                        ) / count;
                    return new ObjectRates(
                        band[0].Item.Rank,
                        (long)Math.Round(count),
                        Mean(0, solution => solution.Requests),
                        [.. levels.Select((_, level) => Mean(level, solution => solution.Misses.Rates))]
                    );
                }),
        ];
    }

    private IEnumerable<string> Advice(double? cutoff)
    {
        // The first principle: a cache helps only if its time is longer than that of the caches below it.
        foreach (
            var cache in Tree
                .Caches.Where(cache => cache.Level > 0)
                .DistinctBy(cache => _model.Caches[cache.Id])
                .Take(20)
        )
        {
            var solution = _model.Caches[cache.Id];
            var below = Tree.ChildrenOf(cache.Id).Max(child => _model.Caches[child].Time);
            if (solution.Time > below || double.IsInfinity(below))
                continue;
            var needed = _model.Occupancy(
                cache.Settings with
                {
                    Capacity = Capacity.Unlimited,
                },
                solution.Inputs,
                below,
                cache.Settings.Capacity.Unit == CapacityUnit.Bytes
            );
            yield return $"{(Tree.IsNamed ? $"Cache {cache.Name}" : $"Level {Tree.Levels[cache.Level].Name}")} keeps an object for {Units.FormatSeconds(solution.Time)}, no longer than the "
                + $"{Units.FormatSeconds(below)} below it, so it can serve only what a different child fetched. It needs more than {Units.Format(cache.Settings.Capacity with { Amount = (long)Math.Ceiling(needed) })}.";
        }

        // The second: an object that is asked for less often passes through every cache.
        if (cutoff is { } frequency)
            yield return $"An object asked for less than once in {Units.FormatSeconds(1 / frequency)} ({Units.Short(frequency)} a second) is not worth keeping at any level.";
    }

    private IEnumerable<string> Caveats(double longest)
    {
        if (double.IsFinite(_demand.Horizon))
            yield return "the model takes the whole workload's popularity and spreads its requests evenly in time. Bursts and warm-up are left out, so a replay usually hits more";
        else if (longest > _demand.Seconds - _seconds && longest > _seconds / 100)
            yield return "the model gives the steady state, and a cache is still filling when the warm-up ends, so a replay will hit less";
    }
}
