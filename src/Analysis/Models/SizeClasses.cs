using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Analysis.Models;

/// <summary>Numbers the ranges between a tree's size limits. Every cache treats the sizes in one range alike.</summary>
internal sealed class SizeClasses
{
    private readonly long[] _limits;

    public SizeClasses(CacheTree tree)
    {
        var settings = tree.Caches.Select(cache => cache.Settings).Distinct();
        _limits = [.. settings.SelectMany(LimitsOf).Distinct().Order()];
    }

    /// <summary>The number of limits that are at or below the size.</summary>
    public int Of(long size)
    {
        var found = Array.BinarySearch(_limits, size);
        return found >= 0 ? found + 1 : ~found;
    }

    private static long[] LimitsOf(CacheSettings settings)
    {
        var tooLargeToFit = settings.Capacity.Unit == CapacityUnit.Bytes ? settings.Capacity.Amount + 1 : 0;
        return [settings.Admit.MinSize, settings.Admit.MaxSize, tooLargeToFit];
    }
}
