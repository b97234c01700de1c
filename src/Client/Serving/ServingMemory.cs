using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Client.Serving;

/// <summary>How much capacity a process has the memory for.</summary>
/// <param name="Limit">The bytes of its machine or container.</param>
internal sealed record ServingMemory(long Limit)
{
    private const long IdleProcess = 200 << 20;
    private const double MemoryPerCapacity = 1.25;

    // In a container, .NET reports only the share that it gives its own heap, and bodies are outside that.
    private const double HeapShareOfContainer = 0.75;

    private static readonly string[] HeapLimitVariables = ["DOTNET_GCHeapHardLimit", "DOTNET_GCHeapHardLimitPercent"];

    public long MaxCapacity => (long)(Math.Max(0, Limit - IdleProcess) / MemoryPerCapacity);

    public static ServingMemory OfThisProcess()
    {
        var memory = GC.GetGCMemoryInfo();
        var available = memory.TotalAvailableMemoryBytes;
        var isLimitedByHand = HeapLimitVariables.Any(name => Environment.GetEnvironmentVariable(name) is not null);
        var isInContainer = !isLimitedByHand && available < memory.HighMemoryLoadThresholdBytes;
        return new ServingMemory(isInContainer ? (long)(available / HeapShareOfContainer) : available);
    }

    /// <summary>
    /// In a cluster, any silo may be given the largest cache, beside the edges that its listeners name.
    /// </summary>
    public void CheckFits(CacheTree tree, int[] pinned, bool isAlone)
    {
        var own = pinned.Sum(edge => CapacityOf(tree.Caches[edge]));
        var shared = tree.Caches.Where(cache => !pinned.Contains(cache.Id)).Select(CapacityOf).DefaultIfEmpty();
        var capacity = own + (isAlone ? shared.Sum() : shared.Max());
        if (capacity <= MaxCapacity)
            return;

        var what = isAlone ? "the caches have" : "the largest cache and this silo's own edges have";
        var needed = IdleProcess + (MemoryPerCapacity * capacity);
        throw new BadInputException(
            $"the scenario does not fit in memory: {what} a capacity of {Format(capacity)}, which needs "
                + $"{Format(needed)} ({MemoryPerCapacity} times that, and {Format(IdleProcess)} for the process). "
                + $"This machine or container has {Format(Limit)}, enough for {Format(MaxCapacity)}"
        );
    }

    private static double CapacityOf(CacheSpec cache) => cache.Settings.MemoryBytes;

    private static string Format(double bytes) => Units.FormatBytes((long)bytes);
}
