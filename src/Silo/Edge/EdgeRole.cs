using System.Diagnostics.Metrics;
using HierCache.Grains.Serving;
using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Server;
using HierCache.Silo.Hosting;
using HierCache.Silo.Journals;
using HierCache.Silo.Logging;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Edge;

/// <summary>
/// Makes a silo serve HTTP. Clients get a server of their own, so that they can never reach an admin route.
/// </summary>
internal sealed class EdgeRole(
    EdgeSettings edge,
    SiloSettings silo,
    ILoggerFactory logs,
    Meter meter,
    CacheGauges gauges
) : IAsyncDisposable
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan SaveTimeout = TimeSpan.FromSeconds(6);

    private readonly DataFolder? _data = edge.DataFolder is { } path ? DataFolder.Open(path) : null;
    private readonly OriginConnections _connections = new(edge.Serving.Proxy);
    private ServingTree? _tree;
    private WebApplication? _server;

    private ServingTree Tree => _tree ?? throw new InvalidOperationException("the tree has not been created");

    /// <summary>The journal of a silo that stands alone, if its purges must outlive it.</summary>
    public IPurgeJournal? OpenJournal() =>
        _data is null ? null : new FileJournal(_data.PurgesPath, TimeProvider.System);

    public ServingTree CreateTree(LocalMember member)
    {
        Warn(edge);
        member.PublishMetrics(meter);
        var log = logs.CreateLogger(SiloLog.ProxyCategory);
        var accessLog = edge.AccessLog is { } path ? new AccessLog(path, edge.Serving.Design.Tree, log) : null;
        member.Applier.OnApplied = purge => accessLog?.Add(purge, member.Time.UnixSeconds());
        var host = new ProxyHost(member.Time, _connections, member.Purges, log, meter, accessLog);
        _tree = new ServingTree(member, edge.Serving, host, gauges, OpenDisk(log));
        return _tree;
    }

    public async Task StartAsync(IPurger purger, CancellationToken cancel)
    {
        if (edge.Listeners.Count == 0)
            return;

        var builder = WebHosts.New(logs);
        builder.AddProxy(edge.Serving.Proxy);
        builder.WebHost.ConfigureKestrel(Listen);
        _server = builder.Build();
        _server.RunProxy(Tree.Proxy, purger, silo.Token is null ? null : MayPurge);
        await _server.StartAsync(cancel);

        foreach (var (address, cache) in edge.Listeners)
            logs.Announce(
                cache is { } id ? $"Serving {address} through {Tree.Proxy.Tree.Caches[id].Name}" : $"Serving {address}"
            );
    }

    /// <summary>The listeners stay as they are, and so do the edges that they name.</summary>
    public void Reload(EdgeSettings next)
    {
        Warn(next);
        _connections.Reconfigure(next.Serving.Proxy);
        _server?.ReconfigureProxy(next.Serving.Proxy);
        Tree.Reload(next.Serving with { Pinned = edge.Serving.Pinned });
    }

    /// <summary>Takes no more clients, and lets requests finish while the caches are handed over.</summary>
    public async Task DrainAsync()
    {
        using var deadline = new CancellationTokenSource(DrainTimeout);
        var clientsServed = _server?.StopAsync(deadline.Token) ?? Task.CompletedTask;
        await Tree.LeaveAsync(clientsServed, deadline.Token);
    }

    public async ValueTask DisposeAsync()
    {
        _connections.Dispose();
        await Tree.SaveAsync().WaitAtMost(SaveTimeout, TimeProvider.System);
        Tree.Disk?.Dispose();
        if (Tree.Proxy.Host.AccessLog is { } accessLog)
            await accessLog.DisposeAsync();
    }

    private DataDisk? OpenDisk(ILogger log)
    {
        if (_data is null)
            return null;

        var onDisk = edge.Serving.Design.Tree.Caches.Where(cache => cache.Settings.IsOnDisk);
        foreach (var name in _data.Created.Keys.Except(onDisk.Select(cache => cache.Name)))
        {
            var folder = _data.Claim(name, TimeProvider.System);
            logs.AnnounceWarning($"the scenario has no disk cache named '{name}'. Delete {folder} to free its space");
        }

        var disk = new DataDisk(_data, TimeProvider.System, log, meter);
        disk.Upkeep.Post(() => disk.Health.TryWrite(_data.DeleteRemains));
        return disk;
    }

    private void Warn(EdgeSettings settings)
    {
        foreach (var warning in settings.Warnings)
            logs.AnnounceWarning(warning);
    }

    private bool MayPurge(string? authorization) => silo.Token!.IsPresentedIn(authorization, allowBasic: false);

    private void Listen(KestrelServerOptions kestrel)
    {
        foreach (var listener in edge.Listeners)
            listener.Address.AddTo(kestrel, silo.Certificate, options => options.UseEdge(listener.Edge));
    }
}
