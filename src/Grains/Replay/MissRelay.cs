using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Grains.Status;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>
/// One cache's end of the miss streams. It replays a batch once every child's part of it has arrived, merged by request
/// number, so neither the order of arrival nor a duplicate changes a count. It keeps the misses that it sent until
/// their batch is finished everywhere, so that a lost event can be resent.
/// </summary>
internal sealed class MissRelay(Run run, Cache cache, CacheGauge gauge)
{
    // The cache's children or, for an edge, the client grain.
    private readonly int[] _senders =
    [
        .. run.Plan.Design.Tree.ChildrenOf(cache.Spec.Id).DefaultIfEmpty(MissBatch.FromClient),
    ];

    // By batch number, and then by sender.
    private readonly Dictionary<long, Dictionary<int, MissBatch>> _arrived = [];
    private readonly Queue<MissBatch> _sent = [];
    private readonly BufferRing _buffers = new(StreamedEngine.MaxBatchesInFlight);
    private readonly IndependentReplay _replay = new(run.Plan.Design);

    /// <summary>Its value is also the number of the next batch to replay.</summary>
    public AwaitableCounter BatchesReplayed { get; } = new();

    public RouteCounter Routes => _replay.Routes;

    /// <summary>Replays every batch that this part lets go ahead, and returns the misses of each.</summary>
    public List<MissBatch> Accept(MissBatch part)
    {
        if (part.Number >= BatchesReplayed.Value)
            Store(part);

        var misses = new List<MissBatch>();
        while (TakeNextIfComplete() is { } parts)
        {
            misses.Add(Replay(parts));
            BatchesReplayed.Increment();
        }

        return misses;
    }

    public List<(int Child, long Batch)> MissingParts(long upTo)
    {
        var missing = new List<(int, long)>();
        for (var batch = BatchesReplayed.Value; batch <= upTo; batch++)
        {
            foreach (var child in _senders)
            {
                if (!HasArrived(child, batch))
                    missing.Add((child, batch));
            }
        }

        return missing;
    }

    public MissBatch? FindSent(long batch) => _sent.FirstOrDefault(sent => sent.Number == batch);

    private bool HasArrived(int sender, long batch) =>
        _arrived.TryGetValue(batch, out var parts) && parts.ContainsKey(sender);

    private void Store(MissBatch part)
    {
        if (!_arrived.TryGetValue(part.Number, out var parts))
        {
            parts = [];
            _arrived[part.Number] = parts;
        }

        parts[part.From] = part;
    }

    private MissBatch[]? TakeNextIfComplete()
    {
        var next = BatchesReplayed.Value;
        if (!_arrived.TryGetValue(next, out var parts) || parts.Count != _senders.Length)
            return null;

        _arrived.Remove(next);
        return [.. parts.Values];
    }

    private MissBatch Replay(MissBatch[] parts)
    {
        if (parts[0].StartsCounting)
        {
            cache.ResetCounts();
            Routes.Clear();
        }

        var requests = MergeIntoWritableBuffer(parts);
        var missCount = _replay.Replay(cache, requests.Span, misses: requests.Span);
        gauge.Count(requests.Length, requests.Length - missCount);

        var misses = parts[0] with { From = cache.Spec.Id, Requests = new Records<Request>(requests[..missCount]) };
        KeepForResending(misses);
        return misses;
    }

    // The misses will overwrite the requests. A child may have to resend its part, so that is copied. The client never
    // resends, so its part is used in place.
    private Memory<Request> MergeIntoWritableBuffer(MissBatch[] parts)
    {
        if (parts is [{ From: MissBatch.FromClient } share])
            return MemoryMarshal.AsMemory(share.Requests.Items);

        var requests = Array.ConvertAll(parts, part => part.Requests.Items);
        return RequestOrder.Merge(requests, _buffers);
    }

    private void KeepForResending(MissBatch misses)
    {
        while (_sent.TryPeek(out var oldest) && oldest.Number < misses.Finished)
            _sent.Dequeue();

        // Only a parent or a tap ever asks for them.
        if (cache.Spec.Parent != CacheSpec.Origin || run.TapsMisses)
            _sent.Enqueue(misses);
    }
}
