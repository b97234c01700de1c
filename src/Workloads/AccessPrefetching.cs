using System.Runtime.CompilerServices;
using HierCache.Caching.Storage;

namespace HierCache.Workloads;

internal static class AccessPrefetching
{
    /// <summary>For a loop that looks up the key of each access, and has come to this index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchAhead<T>(this KeyTable<T> table, ReadOnlySpan<Access> accesses, int index)
        where T : struct
    {
        if (index + Store.BucketLead >= accesses.Length)
            return;

        table.Prefetch(accesses[index + Store.BucketLead].Key);
        table.PrefetchRow(table.GuessSlot(accesses[index + Store.CopyLead].Key));
    }
}
