using HierCache.Caching.Storage;

namespace HierCache.Workloads;

/// <summary>A workload's totals, for capacities and warm-ups in percent.</summary>
internal readonly record struct WorkloadTotals(long Requests, long DistinctBytes)
{
    /// <summary>Reads to the end. Counting distinct bytes takes memory for each object, so it is optional.</summary>
    public static WorkloadTotals Measure(AccessReader reader, bool withBytes, CancellationToken cancel)
    {
        var seen = new KeyTable<long>();
        var sizesGrow = reader.Traits.HasFlag(Traits.Responses);
        var requests = 0L;
        var distinctBytes = 0L;
        foreach (var block in reader.Blocks(cancel))
        {
            requests += block.Length;
            if (!withBytes)
                continue;

            var accesses = block.Span;
            for (var index = 0; index < accesses.Length; index++)
            {
                seen.PrefetchAhead(accesses, index);
                ref readonly var access = ref accesses[index];
                ref var size = ref seen[seen.FindOrAdd(access.Key)];
                if (size != 0 && (!sizesGrow || access.Size <= size))
                    continue;
                distinctBytes += access.Size - size;
                size = access.Size;
            }
        }

        return new WorkloadTotals(requests, distinctBytes);
    }
}
