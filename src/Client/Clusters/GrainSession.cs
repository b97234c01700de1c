using System.Net;
using System.Net.Sockets;
using HierCache.Grains;
using HierCache.Silo.Clustering;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace HierCache.Client.Clusters;

/// <summary>A console's way to grains: a silo in its own process, or a connection to a cluster.</summary>
internal sealed class GrainSession(IHost host) : IAsyncDisposable
{
    private static readonly TimeSpan ConnectingTime = TimeSpan.FromSeconds(8);

    public IGrainFactory Grains { get; } = host.Services.GetRequiredService<IGrainFactory>();

    public Recovery Recovery { get; } = new(Terminal.Warn);

    public static async Task<GrainSession> EmbedAsync(CancellationToken cancel)
    {
        var builder = NewBuilder();

        // Nobody else should join, so the cluster has a name that nobody knows, and no gateway.
        builder.UseOrleans(silo =>
            silo.UseLocalhostClustering(FreePort(), gatewayPort: 0, clusterId: Guid.NewGuid().ToString("N"))
                .AddHierCacheGrains()
        );
        var host = builder.Build();
        await host.StartAsync(cancel);
        return new GrainSession(host);
    }

    public static async Task<GrainSession> ConnectAsync(ClusterAccess cluster, CancellationToken cancel)
    {
        await cluster.Membership.ReachAsync(TimeSpan.FromSeconds(1), cancel);
        var builder = NewBuilder();
        builder.UseOrleansClient(client =>
            cluster.Configure(client.UseConnectionRetryFilter((_, _) => Task.FromResult(false)))
        );
        var host = builder.Build();
        try
        {
            await host.StartAsync(cancel).WaitAsync(ConnectingTime, cancel);
            return new GrainSession(host);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new IOException(
                $"no cluster answers at {cluster.Membership}. Start one with 'hiercache cluster' or 'hiercache silo', and give the console the same --cluster-id and TLS options as the silos",
                error
            );
        }
    }

    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    public async ValueTask DisposeAsync()
    {
        // A client says goodbye so that its last messages go out. An embedded silo has nobody to tell.
        using var deadline = new CancellationTokenSource(
            host.Services.GetService<ILocalSiloDetails>() is null ? 500 : 0
        );
        await host.StopAsync(deadline.Token)
            .WaitAsync(TimeSpan.FromSeconds(1))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static HostApplicationBuilder NewBuilder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        return builder;
    }
}
