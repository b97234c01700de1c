using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Experiments.Replay;
using HierCache.Workloads.Statistics;

namespace HierCache.Experiments.Analysis;

/// <summary>The statistics of the workload and of the stream that leaves each level, without the warm-up.</summary>
internal sealed class FilterEffects(CacheTree tree) : IMissListener
{
    private StreamCounter[] _streams = [];

    public void Hear(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
    {
        if (startsCounting)
            _streams = [.. streams.Select(_ => new StreamCounter(withCurve: false))];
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

    public List<StreamStatistics> Summarize() =>
        [.. _streams.Select((counter, index) => counter.Summarize() with { Name = index == 0 ? "workload" : $"after {tree.Levels[index - 1].Name}" })];
}
