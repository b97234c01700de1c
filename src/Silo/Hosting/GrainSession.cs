using System.Net;
using System.Net.Sockets;
using HierCache.Grains;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace HierCache.Silo.Hosting;

/// <summary>A console's way to grains: a silo in its own process, or a connection to a cluster.</summary>
internal sealed class GrainSession(IHost host) : IAsyncDisposable
{
    public IGrainFactory Grains { get; } = host.Services.GetRequiredService<IGrainFactory>();

    public Recovery Recovery { get; } = new(Commands.Terminal.Warn);

    public static async Task<GrainSession> EmbedAsync(CancellationToken cancel)
    {
        var builder = NewBuilder();
        builder.UseOrleans(silo => silo.UseLocalhostClustering(FreePort(), gatewayPort: 0).AddHierCacheGrains());
        var host = builder.Build();
        await host.StartAsync(cancel);
        return new GrainSession(host);
    }

    public static async Task<GrainSession> ConnectAsync(CancellationToken cancel)
    {
        var builder = NewBuilder();
        builder.UseOrleansClient(client => client.UseLocalhostClustering());
        var host = builder.Build();
        await host.StartAsync(cancel);
        return new GrainSession(host);
    }

    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    public async ValueTask DisposeAsync()
    {
        // Nothing is left to hand over, so the stop need not be graceful.
        await host.StopAsync(new CancellationToken(canceled: true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        host.Dispose();
    }

    private static HostApplicationBuilder NewBuilder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        return builder;
    }
}
