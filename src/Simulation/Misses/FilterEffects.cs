using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Workloads.Statistics;
using HierCache.Workloads.Synthetic;

namespace HierCache.Simulation.Misses;

/// <summary>The statistics of the workload and of the stream that leaves each level, without the warm-up.</summary>
internal sealed class FilterEffects(Scenario scenario, bool withCurve = false) : IMissListener
{
    // Ranks are averaged in bands this much wider than the last, from a sample where a band is long.
    private const double BandGrowth = 1.12;
    private const int MostSampledInABand = 500;

    private StreamCounter[] _streams = [];

    public void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
    {
        if (startsCounting)
            _streams = [.. streams.Select((_, index) => new StreamCounter(withCurve && index == 0))];
        foreach (var (counter, stream) in _streams.Zip(streams))
        {
            var requests = stream.Span;
            for (var index = 0; index < requests.Length; index++)
            {
                counter.Prefetch(requests[Math.Min(index + 16, requests.Length - 1)].Key);
                counter.Add(requests[index].Key, requests[index].Size, requests[index].Time);
            }
        }
    }

    public List<StreamStatistics> Summarize()
    {
        var summaries = Array.ConvertAll(_streams, counter => counter.Summarize());
        var bands = Bands().ToList();
        var seconds = summaries[0].Seconds;
        return
        [
            .. summaries.Select(
                (summary, index) =>
                    summary with
                    {
                        Name = index == 0 ? "workload" : $"after {scenario.Tree.Levels[index - 1].Name}",
                        RateByRank =
                            seconds == 0
                                ? []
                                : bands.ConvertAll(band => new RankRate(
                                    band.Rank,
                                    band.Keys.Average(_streams[index].RequestsFor) / seconds
                                )),
                    }
            ),
        ];
    }

    // A Zipf workload's keys are its true ranks, which are better than those that chance gave.
    private IEnumerable<(double Rank, ulong[] Keys)> Bands()
    {
        var scale = _streams[0].Scale;
        var zipf = scale == 1 ? scenario.Source as ZipfSource : null;
        var keys = zipf is null ? _streams[0].KeysByPopularity() : [];
        for (long first = 0, count = zipf?.Objects ?? keys.Length, end; first < count; first = end)
        {
            end = Math.Min(count, Math.Max(first + 1, (long)(first * BandGrowth)));
            var start = first;
            var length = end - first;
            var sampled = (int)Math.Min(length, MostSampledInABand);
            yield return (
                scale * (first + 1 + end) / 2.0,
                [
                    .. Enumerable
                        .Range(0, sampled)
                        .Select(step => start + (step * length / sampled))
                        .Select(rank => zipf is null ? keys[rank] : (ulong)rank + 1),
                ]
            );
        }
    }
}
