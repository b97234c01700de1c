using System.Numerics;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

internal static class RequestOrder
{
    /// <summary>
    /// Merges ordered parts of one batch into the next buffer. Each number sets a bit, and a request's place is the count
    /// of bits before its own, which takes no comparisons however many parts there are.
    /// </summary>
    public static Memory<Request> Merge(ReadOnlyMemory<Request>[] parts, BufferRing buffers)
    {
        parts = Array.FindAll(parts, part => !part.IsEmpty);
        if (parts.Length == 0)
            return default;

        // Numbers wrap at 2^32, and a batch is far shorter, so differences are right where comparisons are not.
        var some = parts[0].Span[0].Number;
        var first = some + (uint)parts.Min(part => (int)(part.Span[0].Number - some));
        var present = new ulong[(parts.Max(part => part.Span[^1].Number - first) / 64) + 1];
        foreach (var part in parts)
        {
            foreach (ref readonly var request in part.Span)
                present[(request.Number - first) / 64] |= 1UL << (int)(request.Number - first);
        }

        var before = new int[present.Length];
        var total = 0;
        for (var word = 0; word < present.Length; word++)
            (before[word], total) = (total, total + BitOperations.PopCount(present[word]));

        var buffer = buffers.Next(total);
        var merged = buffer.Span;
        foreach (var part in parts)
        {
            foreach (ref readonly var request in part.Span)
            {
                var offset = request.Number - first;
                merged[
                    before[offset / 64] + BitOperations.PopCount(present[offset / 64] & ((1UL << (int)offset) - 1))
                ] = request;
            }
        }

        return buffer;
    }

    /// <summary>Each edge's requests, in order.</summary>
    public static Memory<Request>[] ByEdge(ReadOnlySpan<Request> requests, int edges, BufferRing buffers)
    {
        var counts = new int[edges];
        var places = new int[edges];
        var shares = new Memory<Request>[edges];
        var buffer = buffers.Next(requests.Length);
        foreach (ref readonly var request in requests)
            counts[request.Edge]++;
        for (int edge = 0, start = 0; edge < edges; start += counts[edge++])
            (places[edge], shares[edge]) = (start, buffer.Slice(start, counts[edge]));
        var dealt = buffer.Span;
        foreach (ref readonly var request in requests)
            dealt[places[request.Edge]++] = request;
        return shares;
    }
}
