using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>
/// Predicts a tree of LRU caches from a workload's own reuse times. A level's footprints depend on the misses below it,
/// so each level takes one pass, from the edges up. A last pass counts the reuses within each fill time.
/// </summary>
internal sealed class FootprintPrediction
{
    private readonly ReplayPlan _plan;
    private readonly CancellationToken _cancel;

    // By cache id, for the levels that have been measured. The footprints are of the whole workload.
    private readonly List<IReadOnlyList<Stretch>> _stretches = [];
    private readonly List<Footprint> _footprints = [];

    private FootprintPrediction(Scenario scenario, CancellationToken cancel)
    {
        // The model takes requests one at a time, so no window has to be chosen.
        _plan = ReplayPlan.Prepare(scenario with { Window = 1 }, cancel);
        _cancel = cancel;
    }

    private delegate void Observer(in Request request, bool isCounted);

    private CacheTree Tree => _plan.Design.Tree;

    public static RunResult Of(Scenario scenario, CancellationToken cancel)
    {
        var prediction = new FootprintPrediction(scenario, cancel);
        foreach (var level in prediction.Tree.Levels)
            prediction.MeasureFootprints(level);
        return prediction.CountHits();
    }

    private void MeasureFootprints(Level level)
    {
        // A footprint does not depend on what is evicted, so the level is measured as if it never filled.
        var neverFull = Enumerable.Repeat<Stretch[]>([Stretch.NeverFull], level.Count);
        var model = new FootprintTree(_plan.Design, _stretches.Concat(neverFull));
        var reuseTimes = level.Ids.Select(_ => new ReuseTimes()).ToArray();
        var fillTimes = level
            .Ids.Select(id => new FillTimes(Tree.Caches[id].Settings.ModelledCapacity.Amount))
            .ToArray();
        Read(model, Measure);
        _stretches.AddRange(fillTimes.Select(times => times.Finish()));
        _footprints.AddRange(reuseTimes.Select(times => times.Finish()));

        void Measure(in Request request, bool isCounted)
        {
            var highest = model.Path[0].Cache.Id;
            if (highest < level.First)
                return;

            var ticks = model.Caches[highest].TicksOf(request);
            var weight = model.Caches[highest].WeightOf(request.Key);
            reuseTimes[highest - level.First].Add(request.Key, ticks, weight);
            fillTimes[highest - level.First].Add(request.Key, ticks, weight);
        }
    }

    private RunResult CountHits()
    {
        var model = new FootprintTree(_plan.Design, _stretches);
        var routes = new RouteCounter();
        var misses = new MissesByRank(Tree.Levels.Length);
        var workload = Read(model, Count);

        var seconds = workload.CountedSeconds;
        var counts = new ReplayCounts(Array.ConvertAll(model.Caches, cache => cache.Counts(seconds)), routes.ToArray());
        var result = ResultBuilder.Build(_plan, counts, workload, TimeSpan.Zero);
        var times = result.Caches.Select(cache => cache.CharacteristicTime ?? double.PositiveInfinity).ToArray();
        var findings = new ModelResult("footprint")
        {
            Advice = [.. DesignPrinciples.TooSmallParents(Tree, cache => times[cache], CapacityToKeep)],
            CutoffFrequency = DesignPrinciples.CutoffFrequency(times.Max()),
            Objects = misses.Rates(seconds),
        };
        return result with { Timing = null, Model = findings };

        void Count(in Request request, bool isCounted)
        {
            if (!isCounted || request.Ttl.IsRemoval)
                return;

            misses.Add(request, model.Path);
            if (_plan.Design.Network is { } network)
            {
                var hops = model.Path.Count - (model.Path[0].IsHit ? 1 : 0);
                routes.Add(network.Climb(request.Edge, hops), request.Traffic);
            }
        }

        double CapacityToKeep(CacheSpec cache, double time) =>
            _footprints[cache.Id].At(time * model.Caches[cache.Id].TicksPerSecond(seconds));
    }

    private WorkloadSummary Read(FootprintTree model, Observer observe)
    {
        using var reader = new BatchReader(_plan.Scenario, _plan.Calibration.WarmupRequests);
        var isCounted = false;
        foreach (var batch in ReadAhead.Batches(reader, _plan.BatchSize, _cancel))
        {
            if (batch.StartsCounting)
            {
                model.StartCounting();
                isCounted = true;
            }

            foreach (ref readonly var request in batch.Requests.Span)
            {
                model.Send(request);
                observe(request, isCounted);
            }
        }

        return reader.Summary;
    }
}
