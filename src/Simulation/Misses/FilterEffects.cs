using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Workloads;
using HierCache.Workloads.Statistics;
using HierCache.Workloads.Synthetic;

namespace HierCache.Simulation.Misses;

/// <summary>The statistics of the workload and of the stream that leaves each level, without the warm-up.</summary>
internal sealed class FilterEffects(Scenario scenario, bool withCurve = false) : IMissListener
{
    // Rates are averaged over bands of ranks. Each band ends at this multiple of its start, and a long one is sampled.
    private const double BandGrowth = 1.12;
    private const int MaxSamplesPerBand = 500;

    private readonly bool _isLog = scenario.Source.PeekTraits().HasFlag(Traits.Responses);
    private readonly List<Access> _accesses = [];

    // The workload, then the misses of each level. Empty during the warm-up.
    private StreamCounter[] _streams = [];

    public void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
    {
        if (startsCounting)
            _streams = [.. streams.Select((_, index) => new StreamCounter(withCurve && index == 0, sizesGrow: _isLog))];
        foreach (var (counter, stream) in _streams.Zip(streams))
            counter.Add(AsAccesses(stream.Span));
    }

    public List<StreamStatistics> Summarize()
    {
        var summaries = Array.ConvertAll(_streams, counter => counter.Summarize());
        var bands = Bands().ToList();
        var seconds = summaries[0].Seconds;

        var statistics = new List<StreamStatistics>();
        foreach (var (index, summary) in summaries.Index())
        {
            var rates = RatesByRank(_streams[index], bands, seconds);
            statistics.Add(summary with { Name = NameOf(index), RateByRank = rates });
        }

        return statistics;
    }

    private static List<RankRate> RatesByRank(StreamCounter stream, List<Band> bands, double seconds)
    {
        if (seconds == 0)
            return [];
        return bands.ConvertAll(band => new RankRate(band.Rank, band.Keys.Average(stream.RequestsFor) / seconds));
    }

    private ReadOnlySpan<Access> AsAccesses(ReadOnlySpan<Request> requests)
    {
        _accesses.Clear();
        foreach (ref readonly var request in requests)
            _accesses.Add(
                new Access(request.Key, request.Size, request.Time, Ttl: request.Ttl, Portion: request.Portion)
            );
        return CollectionsMarshal.AsSpan(_accesses);
    }

    private string NameOf(int stream)
    {
        if (stream == 0)
            return "workload";
        var level = scenario.Tree.Levels[stream - 1];
        return $"after {level.Name}";
    }

    // A Zipf workload's keys are its true ranks, which are better than ranks by the observed counts.
    private IEnumerable<Band> Bands()
    {
        var scale = _streams[0].Scale;
        var zipf = scale == 1 ? scenario.Source as ZipfSource : null;
        var keysByPopularity = zipf is null ? _streams[0].KeysByPopularity() : [];
        long objects = zipf?.Objects ?? keysByPopularity.Length;

        long first = 0;
        while (first < objects)
        {
            var grown = Math.Max(first + 1, (long)(first * BandGrowth));
            var end = Math.Min(objects, grown);
            var length = end - first;
            var keys = new ulong[Math.Min(length, MaxSamplesPerBand)];
            for (var sample = 0; sample < keys.Length; sample++)
            {
                var rank = first + (sample * length / keys.Length);
                keys[sample] = zipf is null ? keysByPopularity[rank] : (ulong)rank + 1;
            }

            var middleRank = scale * (first + 1 + end) / 2.0;
            yield return new Band(middleRank, keys);
            first = end;
        }
    }

    /// <summary>Objects of about one rank, as a sample of their keys.</summary>
    private sealed record Band(double Rank, ulong[] Keys);
}
