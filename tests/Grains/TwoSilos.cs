using HierCache.Grains;
using HierCache.Grains.Replay;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.TestingHost;

namespace HierCache.Tests.Grains;

/// <summary>A real Orleans cluster of two silos.</summary>
public class TwoSilos : IAsyncLifetime
{
    private InProcessTestCluster _cluster;

    public IGrainFactory Grains => _cluster.Client;

    public async ValueTask InitializeAsync()
    {
        var builder = new InProcessTestClusterBuilder(2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) => ConfigureSilo(silo));
        _cluster = builder.Build();
        await _cluster.DeployAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _cluster.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    /// <summary>Waits until this many of our grains are active whose keys have the prefix.</summary>
    public Task UntilActivations(string keyPrefix, int count, string what) =>
        Child.Until(async () => await CountActivationsAsync(keyPrefix) == count, what);

    /// <summary>Replays the plan on this cluster and in process, and returns the cluster's result.</summary>
    internal async Task<RunResult> AssertSameCountsAsInProcess(ReplayPlan plan)
    {
        var run = GrainReplay.RunAsync(Grains, plan, ReplayObservers.None, Replays.Cancel);
        var onGrains = await run.WaitAsync(Child.HangTimeout);
        var inProcess = Replays.Run(plan);
        Assert.Equal(Replays.Counts(inProcess), Replays.Counts(onGrains));
        return onGrains;
    }

    /// <summary>Sets a timeout longer than any test, so that results can only have come by the streams.</summary>
    protected virtual void ConfigureServices(IServiceCollection services) =>
        services.AddSingleton(new ReplayTimeouts { StreamTimeout = TimeSpan.FromHours(1) });

    private void ConfigureSilo(ISiloBuilder silo)
    {
        ConfigureServices(silo.Services);
        silo.AddHierCacheGrains();
    }

    private async Task<int> CountActivationsAsync(string keyPrefix)
    {
        var activations = await Grains.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics();
        var ours = activations.Where(grain => grain.GrainType.Contains("HierCache"));
        return ours.Count(grain => grain.GrainId.Key.ToString().StartsWith(keyPrefix, StringComparison.Ordinal));
    }
}
