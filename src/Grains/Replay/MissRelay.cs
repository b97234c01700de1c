using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>
/// One cache's end of the miss streams. It replays batch n once every child's part of it has come, merged by request
/// number, so neither the order of arrival nor a repeat changes a count. It keeps what it sent until that is finished
/// with, so that a loss can be mended.
/// </summary>
internal sealed class MissRelay(Run run, Cache cache, Status.CacheGauge gauge)
{
    private readonly int[] _senders =
    [
        .. run.Plan.Design.Tree.ChildrenOf(cache.Spec.Id).DefaultIfEmpty(MissBatch.FromClient),
    ];
    private readonly Dictionary<long, Dictionary<int, MissBatch>> _arrived = [];
    private readonly Queue<MissBatch> _sent = [];
    private readonly BufferRing _buffers = new(StreamedEngine.Credit);
    private readonly IndependentReplay _replay = new(run.Plan.Design);

    /// <summary>The number of batches replayed.</summary>
    public Counter Replayed { get; } = new();

    public RouteCounter Routes => _replay.Routes;

    /// <summary>Returns the misses of every batch that this part made whole.</summary>
    public List<MissBatch> Accept(MissBatch part)
    {
        if (part.Number >= Replayed.Value)
        {
            if (!_arrived.TryGetValue(part.Number, out var parts))
                _arrived[part.Number] = parts = [];
            parts[part.From] = part;
        }

        var misses = new List<MissBatch>();
        while (_arrived.TryGetValue(Replayed.Value, out var parts) && parts.Count == _senders.Length)
        {
            _arrived.Remove(Replayed.Value);
            misses.Add(Replay([.. parts.Values]));
            Replayed.Raise();
        }

        return misses;
    }

    public List<(int Child, long Batch)> Missing(long upTo)
    {
        var missing = new List<(int, long)>();
        for (var batch = Replayed.Value; batch <= upTo; batch++)
            missing.AddRange(
                _senders
                    .Where(child => _arrived.GetValueOrDefault(batch)?.ContainsKey(child) != true)
                    .Select(child => (child, batch))
            );
        return missing;
    }

    public MissBatch? Sent(long batch) => _sent.FirstOrDefault(sent => sent.Number == batch);

    private MissBatch Replay(MissBatch[] parts)
    {
        if (parts[0].StartsCounting)
        {
            cache.ResetCounts();
            Routes.Clear();
        }

        // The misses take the place of the requests. A child's part may be asked for again, but the client's never is.
        var requests = parts is [{ From: MissBatch.FromClient } share]
            ? MemoryMarshal.AsMemory(share.Requests.Items)
            : RequestOrder.Merge([.. parts.Select(part => part.Requests.Items)], _buffers);
        var count = _replay.Replay(cache, requests.Span, misses: requests.Span);
        gauge.Count(requests.Length, requests.Length - count);
        var misses = parts[0] with { From = cache.Spec.Id, Requests = new Records<Request>(requests[..count]) };

        while (_sent.TryPeek(out var oldest) && oldest.Number < misses.Finished)
            _sent.Dequeue();
        if (cache.Spec.Parent != CacheSpec.Origin || run.TapsMisses)
            _sent.Enqueue(misses);
        return misses;
    }
}
