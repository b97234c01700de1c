using HierCache.Grains.Replay;
using HierCache.Grains.Serving;
using HierCache.Grains.Spreading;
using HierCache.Grains.Status;
using HierCache.Grains.Streaming;
using HierCache.Grains.Sweeps;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace HierCache.Grains;

internal static class GrainsSetup
{
    /// <summary>Registers what the grains need. Timeouts or a budget that the host registered first are kept.</summary>
    public static ISiloBuilder AddHierCacheGrains(this ISiloBuilder silo)
    {
        var services = silo.Services;
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton(new ReplayTimeouts());
        services.TryAddSingleton(new MemoryBudget(MemoryBudget.DefaultLimit));
        services.AddSingleton<RunCatalog>();
        services.AddSingleton<TraceStore>();
        services.AddSingleton<RunningCells>();
        services.AddSingleton<CacheGauges>();
        services.AddSingleton<PurgeLog>();
        services.AddSingleton<Purger>();
        services.AddSingleton<Explainer>();
        services.AddPlacementDirector<SpreadPlacement, SpreadDirector>();
        return silo.AddLocalQueueStreams();
    }
}
