using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>Gives each entry the key of its copy: by its route, and by its variant.</summary>
internal sealed class EntryKeys(ITraceRouter? router)
{
    private readonly KeyTable<ulong> _firstVariants = new();

    public IEnumerable<string> Warnings => router?.Warnings ?? [];

    /// <summary>Returns the key of its URL alone.</summary>
    public ulong Apply(ref Entry entry)
    {
        var urlKey = router?.Apply(ref entry) ?? entry.Key;
        if (entry.Variant == 0)
            return urlKey;

        // Serving hashes and places by the URL. So that a replay does too where it can, the first variant keeps its
        // key.
        ref var first = ref _firstVariants[_firstVariants.FindOrAdd(entry.Key)];
        if (first == 0)
            first = entry.Variant;
        if (first != entry.Variant)
            entry.Key = SplitMix.Hash(entry.Key, entry.Variant);
        return urlKey;
    }
}
