using System.Diagnostics.Metrics;
using System.Security.Cryptography.X509Certificates;
using HierCache.Grains.Serving;
using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Server;
using HierCache.Silo.Hosting;
using HierCache.Silo.Logging;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Edge;

/// <summary>Where clients connect. With no <c>Edge</c>, they are spread over the silo's edge caches.</summary>
internal sealed record EdgeListener(Listener Address, int? Edge);

/// <param name="Proxy">The tree, the origins and the limits.</param>
/// <param name="Listeners">None on a silo that only hosts caches.</param>
/// <param name="OriginAuthorities">Trusted beside the system's roots.</param>
/// <param name="AccessLog">Null if none is kept.</param>
internal sealed record EdgeSettings(
    ProxySettings Proxy,
    IReadOnlyList<EdgeListener> Listeners,
    X509Certificate2Collection? OriginAuthorities,
    AccessLog? AccessLog
);

/// <summary>
/// Makes a silo serve HTTP. Clients get a server of their own, so that they can never reach an admin route.
/// </summary>
internal sealed class EdgeRole(EdgeSettings edge, SiloSettings silo, ILoggerFactory logs) : ISiloRole
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(30);

    private WebApplication? _server;

    public void Configure(IServiceCollection services)
    {
        var pinned = edge.Listeners.Select(listener => listener.Edge).OfType<int>().Distinct();
        services.AddSingleton(new ServingSettings(edge.Proxy, [.. pinned]));
        services.AddSingleton(CreateProxyHost);
        services.AddSingleton<PeerDirectory>();
        services.AddSingleton<ServingTree>();
    }

    public async Task StartAsync(IServiceProvider services, CancellationToken cancel)
    {
        var tree = services.GetRequiredService<ServingTree>();
        await tree.StartAsync();
        if (edge.Listeners.Count == 0)
            return;

        var builder = SiloHost.NewWebHost(logs);
        builder.AddProxy(edge.Proxy);
        builder.WebHost.ConfigureKestrel(Listen);
        _server = builder.Build();
        _server.RunProxy(tree.Proxy, services.GetRequiredService<Purger>(), silo.Token is null ? null : MayPurge);
        await _server.StartAsync(cancel);

        foreach (var (address, cache) in edge.Listeners)
            logs.Announce(
                cache is { } id ? $"Serving {address} through {tree.Proxy.Tree.Caches[id].Name}" : $"Serving {address}"
            );
    }

    public async Task DrainAsync()
    {
        if (_server is null)
            return;
        using var deadline = new CancellationTokenSource(DrainTimeout);
        await _server.StopAsync(deadline.Token);
    }

    private bool MayPurge(string? authorization) => silo.Token!.IsPresentedIn(authorization, allowBasic: false);

    private void Listen(KestrelServerOptions kestrel)
    {
        foreach (var listener in edge.Listeners)
            listener.Address.AddTo(kestrel, silo.Certificate, options => options.UseEdge(listener.Edge));
    }

    private ProxyHost CreateProxyHost(IServiceProvider services) =>
        new(
            services.GetRequiredService<TimeProvider>(),
            new OriginConnections(edge.Proxy, edge.OriginAuthorities),
            services.GetRequiredService<PurgeLog>(),
            logs.CreateLogger(SiloLog.ProxyCategory),
            services.GetRequiredService<IMeterFactory>().Create(CacheGauges.MeterName),
            edge.AccessLog
        );
}
