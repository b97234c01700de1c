using System.Diagnostics.Metrics;
using HierCache.Grains.Replay;
using HierCache.Grains.Serving;
using HierCache.Grains.Spreading;
using HierCache.Grains.Status;
using HierCache.Grains.Streaming;
using HierCache.Grains.Sweeps;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Runtime.GrainDirectory;
using Orleans.Runtime.Hosting;

namespace HierCache.Grains;

internal static class GrainsSetup
{
    /// <summary>Registers what the grains need. What the host registered first is kept.</summary>
    public static ISiloBuilder AddHierCacheGrains(this ISiloBuilder silo)
    {
        var services = silo.Services;
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton(new ReplayTimeouts());
        services.TryAddSingleton(new MemoryBudget(MemoryBudget.DefaultLimit));
        services.AddSingleton<RunCatalog>();
        services.AddSingleton<TraceStore>();
        services.AddSingleton<RunningCells>();
        services.TryAddSingleton(_ => new Meter(CacheGauges.MeterName));
        services.TryAddSingleton<CacheGauges>();
        services.AddSingleton<Explainer>();
        services.AddPlacementDirector<SpreadPlacement, SpreadDirector>();

        var pinned = new PinnedDirectory();
        services.AddSingleton<IGrainDirectoryResolver>(pinned);
        silo.AddGrainDirectory("pinned", (_, _) => pinned);
        return silo.AddLocalQueueStreams();
    }
}
