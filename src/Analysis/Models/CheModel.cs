using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using MathNet.Numerics.RootFinding;

namespace HierCache.Analysis.Models;

/// <summary>
/// The model of Che, Wang and Tung, "Analysis and Design of Hierarchical Web Caching Systems". An LRU cache holds
/// just the objects that were asked for within its characteristic time T, and T is where those fill it. A miss
/// stream is not Poisson, since two misses for an object are at least T apart; equation 12 takes the gap as T plus an
/// exponential. Here that holds at every level, and not only between the first two.
/// </summary>
internal sealed class CheModel
{
    private readonly Demand _demand;

    public CheModel(CacheTree tree, Demand demand, CancellationToken cancel)
    {
        _demand = demand;
        Caches = new Solution[tree.Caches.Length];

        // Caches with the same settings and the same inputs are solved once.
        var clients = demand
            .RatesByEdge.Distinct()
            .Index()
            .ToDictionary(
                rates => rates.Item,
                rates => new Flow(~rates.Index, rates.Item, new double[rates.Item.Length])
            );
        var solved = new Dictionary<(Capacity, Admission, string), Solution>();
        foreach (var cache in tree.Caches)
        {
            cancel.ThrowIfCancellationRequested();
            (Flow Flow, int Copies)[] inputs =
                cache.Level == 0
                    ? [(clients[demand.RatesByEdge[cache.Id]], 1)]
                    :
                    [
                        .. tree.ChildrenOf(cache.Id)
                            .CountBy(child => Caches[child].Misses)
                            .Select(same => (same.Key, same.Value)),
                    ];
            var key = (
                cache.Settings.Capacity,
                cache.Settings.Admit,
                string.Join(' ', inputs.Select(input => (input.Flow.Id, input.Copies)))
            );
            Caches[cache.Id] = solved.GetValueOrDefault(key) ?? (solved[key] = Solve(cache, inputs));
        }
    }

    public Solution[] Caches { get; }

    /// <summary>The room that the cache's objects would take at this characteristic time: equations 5 and 16.</summary>
    public double Occupancy(CacheSettings settings, (Flow Flow, int Copies)[] inputs, double time, bool inBytes)
    {
        double total = 0;
        foreach (var (index, objects) in _demand.Classes.Index())
        {
            if (settings.AdmitsSize((long)objects.Size))
                total += objects.Count * (inBytes ? objects.Size : 1) * (1 - Absence(inputs, index, time).Absent);
        }

        return total;
    }

    private Solution Solve(CacheSpec cache, (Flow Flow, int Copies)[] inputs)
    {
        var settings = cache.Settings;
        var count = _demand.Classes.Length;
        double Excess(double logTime) =>
            Occupancy(settings, inputs, Math.Exp(logTime), settings.Capacity.Unit == CapacityUnit.Bytes)
            - settings.Capacity.Amount;
        const double Shortest = -40,
            Longest = 120;
        var time =
            Excess(Longest) <= 0 ? double.PositiveInfinity
            : Excess(Shortest) >= 0 ? 0
            : Math.Exp(
                Brent.FindRoot(
                    logTime => Excess(logTime) / settings.Capacity.Amount,
                    Shortest,
                    Longest,
                    accuracy: 1e-7,
                    maxIterations: 500
                )
            );

        var requests = new double[count];
        var misses = new Flow(cache.Id, new double[count], new double[count]);
        for (var index = 0; index < count; index++)
        {
            var kept = settings.AdmitsSize((long)_demand.Classes[index].Size) ? time : 0;
            requests[index] = inputs.Sum(input => input.Copies * input.Flow.Rates[index]);

            // In a workload of finite length, an object's first request is always a miss.
            var rate = misses.Rates[index] = Math.Min(
                requests[index],
                Math.Max(Absence(inputs, index, kept).MissRate, 1 / _demand.Horizon)
            );
            misses.Gaps[index] =
                rate == 0 ? 0 : Math.Min(Math.Max(kept, inputs is [(var only, 1)] ? only.Gaps[index] : 0), 1 / rate);
        }

        return new Solution(time, inputs, requests, misses);
    }

    /// <summary>The chance that no input asked for the object within the time, and the rate of requests that find it so: equation 15.</summary>
    private (double Absent, double MissRate) Absence((Flow Flow, int Copies)[] inputs, int index, double time)
    {
        double absent = 1,
            missRate = 0;
        foreach (var (flow, copies) in inputs)
        {
            var rate = flow.Rates[index];
            var gap = flow.Gaps[index];
            if (rate == 0)
                continue;
            var (quiet, longGap) = time <= gap ? (1 - (rate * time), 1) : PastTheGap(rate, gap, time);
            var othersQuiet = copies == 1 ? 1 : Math.Pow(quiet, copies - 1);
            missRate = (missRate * othersQuiet * quiet) + (absent * copies * rate * longGap * othersQuiet);
            absent *= othersQuiet * quiet;
        }

        return (absent, missRate);
    }

    /// <summary>The chances that a stream was quiet for the time, before a random moment and before one of its own requests.</summary>
    private (double Quiet, double LongGap) PastTheGap(double rate, double gap, double time)
    {
        // The paper's equation 13 prints the request interval where this needs the miss interval.
        var free = Math.Max(0, 1 - (rate * gap));
        if (double.IsInfinity(_demand.Horizon))
        {
            var tail = Math.Exp(-(time - gap) * rate / free);
            return (free * tail, tail);
        }

        // A known number of requests, thrown at random into a known time, tends to the same law as the time grows.
        var rest = Math.Max(0, 1 - ((time - gap) / (_demand.Horizon * free)));
        var requests = rate * _demand.Horizon;
        var longGap = requests < 1.000001 ? 1 : Math.Pow(rest, requests - 1);
        return (free * rest * longGap, longGap);
    }

    /// <summary>For an object of each class: its requests a second, and the least time between two of them.</summary>
    internal sealed record Flow(int Id, double[] Rates, double[] Gaps);

    internal sealed record Solution(double Time, (Flow Flow, int Copies)[] Inputs, double[] Requests, Flow Misses);
}
