using System.Numerics;

namespace HierCache.Grains.Replay;

internal static class RequestOrder
{
    /// <summary>
    /// Merges ordered parts of one batch into a new array. Each number sets a bit, and a request's place is the count
    /// of bits before its own, which takes no comparisons however many parts there are.
    /// </summary>
    public static Request[] Merge(ReadOnlyMemory<Request>[] parts)
    {
        parts = Array.FindAll(parts, part => !part.IsEmpty);
        if (parts.Length <= 1)
            return parts is [var only] ? only.ToArray() : [];

        // Numbers wrap at 2^32, and a batch is far shorter, so differences are right where comparisons are not.
        var some = parts[0].Span[0].Number;
        var first = some + (uint)parts.Min(part => (int)(part.Span[0].Number - some));
        var present = new ulong[(parts.Max(part => part.Span[^1].Number - first) / 64) + 1];
        foreach (var part in parts)
        {
            foreach (ref readonly var request in part.Span)
                present[(request.Number - first) / 64] |= 1UL << (int)(request.Number - first);
        }

        var (before, total) = (new int[present.Length], 0);
        for (var word = 0; word < present.Length; word++)
            (before[word], total) = (total, total + BitOperations.PopCount(present[word]));

        var merged = GC.AllocateUninitializedArray<Request>(total);
        foreach (var part in parts)
        {
            foreach (ref readonly var request in part.Span)
            {
                var offset = request.Number - first;
                merged[before[offset / 64] + BitOperations.PopCount(present[offset / 64] & ((1UL << (int)offset) - 1))] = request;
            }
        }

        return merged;
    }

    /// <summary>Each edge's requests, in order.</summary>
    public static Request[][] ByEdge(ReadOnlySpan<Request> requests, int edges)
    {
        var counts = new int[edges];
        foreach (ref readonly var request in requests)
            counts[request.Edge]++;
        var shares = Array.ConvertAll(counts, count => GC.AllocateUninitializedArray<Request>(count));
        Array.Clear(counts);
        foreach (ref readonly var request in requests)
            shares[request.Edge][counts[request.Edge]++] = request;
        return shares;
    }
}
