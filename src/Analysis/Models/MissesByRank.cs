using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Models;

/// <summary>Counts each object's requests and misses at each level, and averages them over bands of ranks.</summary>
internal sealed class MissesByRank(int levels)
{
    // Each band ends at this multiple of its start, so the bands are even on a logarithmic axis.
    private const double BandGrowth = 1.12;

    // Nothing is removed, so the slots run from 0 to Count - 1. The misses are by level, then by slot.
    private readonly KeyTable<long> _requests = new();
    private readonly SlotArray<long>[] _misses = [.. Enumerable.Range(0, levels).Select(_ => new SlotArray<long>())];

    public void Add(in Request request, List<(CacheSpec Cache, bool IsHit)> path)
    {
        if (request.Portion.IsExtra)
            return;

        var slot = _requests.FindOrAdd(request.Key);
        _requests[slot]++;
        foreach (var (cache, isHit) in path)
            _misses[cache.Level][slot] += isHit ? 0 : 1;
    }

    /// <summary>Empty if no time passed.</summary>
    public List<ObjectRates> Rates(double seconds)
    {
        if (seconds == 0)
            return [];

        var slotsByRank = Enumerable.Range(0, _requests.Count).OrderByDescending(slot => _requests[slot]).ToArray();
        var rates = new List<ObjectRates>();
        var first = 0;
        while (first < slotsByRank.Length)
        {
            var end = (int)Math.Clamp(first * BandGrowth, first + 1, slotsByRank.Length);
            rates.Add(MeanRates(first + 1, slotsByRank[first..end], seconds));
            first = end;
        }

        return rates;
    }

    private ObjectRates MeanRates(int rank, int[] slots, double seconds)
    {
        double MissRate(int level) => slots.Average(slot => _misses[level][slot]) / seconds;

        var requestRate = slots.Average(slot => _requests[slot]) / seconds;
        return new ObjectRates(rank, slots.Length, requestRate, [.. Enumerable.Range(0, levels).Select(MissRate)]);
    }
}
