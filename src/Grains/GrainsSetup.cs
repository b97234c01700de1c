using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Streaming;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace HierCache.Grains;

/// <summary>The waits of the replay protocol. None of them can change a count.</summary>
internal sealed record ReplayTimeouts
{
    /// <summary>How long a stream event may take before it is fetched by a call.</summary>
    public TimeSpan StreamTimeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long a run outlives the last call from its console.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(20);
}

internal static class GrainsSetup
{
    public static ISiloBuilder AddHierCacheGrains(this ISiloBuilder silo)
    {
        silo.Services.TryAddSingleton(new ReplayTimeouts());
        silo.Services.TryAddSingleton(new MemoryBudget(MemoryBudget.DefaultLimit));
        silo.Services.AddSingleton<RunCatalog>().AddSingleton<Sweeps.TraceStore>().AddSingleton<Status.CacheGauges>();
        silo.Services.AddSingleton<PurgeLog>().AddSingleton<Serving.Purger>();
        silo.Services.AddPlacementDirector<SpreadPlacement, SpreadDirector>();
        return silo.AddLocalQueueStreams();
    }
}
