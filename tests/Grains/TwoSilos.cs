using HierCache.Grains;
using HierCache.Grains.Streaming;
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
        builder.ConfigureSilo(
            (_, silo) =>
            {
                Configure(silo.Services);
                silo.AddHierCacheGrains();
            }
        );
        await (_cluster = builder.Build()).DeployAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _cluster.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    /// <summary>The active cache and client grains whose key starts so.</summary>
    public async Task<int> ActivationsOf(string run) =>
        (await Grains.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics()).Count(grain =>
            grain.GrainType.Contains("HierCache")
            && grain.GrainId.Key.ToString().StartsWith(run, StringComparison.Ordinal)
        );

    /// <summary>A patience longer than any test, so that results can only have come by the streams.</summary>
    protected virtual void Configure(IServiceCollection services) =>
        services.AddSingleton(new ReplayTimeouts { StreamTimeout = TimeSpan.FromHours(1) });
}

/// <summary>Two silos whose streams lose, repeat and delay events.</summary>
public sealed class TwoSilosWithBadStreams : TwoSilos
{
    private int _faults;

    public int Faults => _faults;

    protected override void Configure(IServiceCollection services) =>
        services
            .AddSingleton(
                new ReplayTimeouts { StreamTimeout = TimeSpan.FromMilliseconds(5), Lease = TimeSpan.FromSeconds(8) }
            )
            .AddSingleton<LocalQueue>(_ => new BadQueue(this));

    private sealed class BadQueue(TwoSilosWithBadStreams cluster) : LocalQueue
    {
        private readonly Random _random = new(1);

        protected override void Enqueue(StreamEvent item)
        {
            int fate;
            lock (_random)
                fate = _random.Next(8);
            if (fate < 3)
                Interlocked.Increment(ref cluster._faults);

            // 0 is lost, 1 comes late, and 2 comes twice.
            if (fate >= 2)
                base.Enqueue(item);
            if (fate is 1 or 2)
                Task.Delay(20).ContinueWith(_ => base.Enqueue(item), TaskScheduler.Default);
        }
    }
}
