using System.Net;
using HierCache.Grains;
using HierCache.Silo.Admin;
using HierCache.Silo.Commands;
using HierCache.Silo.Logging;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace HierCache.Silo.Hosting;

/// <summary>Runs one silo process: checks its ports, joins the cluster, waits to be stopped, and leaves.</summary>
internal static class SiloHost
{
    public const string UpMessage = "The silo is up";

    private const int DirectoryCacheSize = 100_000;

    private static readonly TimeSpan MembershipTimeout = TimeSpan.FromSeconds(10);

    // Replays start again elsewhere, so a leaving silo has little to hand over.
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(8);

    // Long enough for a role to drain, and for the silo to leave after that.
    private static readonly TimeSpan ShutdownGrace = TimeSpan.FromSeconds(45);

    private static readonly string[] PodVariables = ["KUBERNETES_SERVICE_HOST", "POD_NAME", "ORLEANS_CLUSTER_ID"];

    private static bool IsInPod =>
        PodVariables.All(name => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)));

    public static async Task RunAsync(
        SiloSettings settings,
        ILoggerFactory logs,
        ISiloRole? role,
        CancellationToken stop
    )
    {
        CheckPorts(settings, logs);
        if (IsInPod)
            await KubernetesPermissions.CheckAsync(logs, stop);
        await settings.Cluster.Membership.ConnectAsync(MembershipTimeout, stop);

        await using var app = Build(settings, logs, role);
        await app.StartAsync(stop);
        CommandRunner.GracePeriod = ShutdownGrace;
        try
        {
            if (role is not null)
                await role.StartAsync(app.Services, stop);
            var readiness = app.Services.GetRequiredService<Readiness>();
            readiness.IsReady = true;
            AnnounceUp(settings, logs);

            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            readiness.IsReady = false;
            if (role is not null)
                await role.DrainAsync();
        }
        finally
        {
            using var deadline = new CancellationTokenSource(LeaveTimeout);
            await app.StopAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>A web host that reads no configuration of its own, so that no stray variable can open a port.</summary>
    public static WebApplicationBuilder NewWebHost(ILoggerFactory logs)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore();
        builder.WebHost.UseKestrelHttpsConfiguration();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        builder.Services.AddSingleton(logs);
        return builder;
    }

    private static void CheckPorts(SiloSettings settings, ILoggerFactory logs)
    {
        Listener.CheckFree(settings.SiloEndpoint, "--silo-port");
        Listener.CheckFree(settings.GatewayEndpoint, "--gateway-port");
        Listener.CheckFree(settings.Admin.Endpoint, "--admin");
        if (!IPAddress.IsLoopback(settings.Address) && settings.Cluster.Tls is null)
        {
            logs.WarnAtStart(
                "the silo and gateway ports are off loopback without mutual TLS, "
                    + "so whoever reaches them commands the cluster"
            );
        }
    }

    private static void AnnounceUp(SiloSettings settings, ILoggerFactory logs) =>
        logs.Announce(
            $"{UpMessage} at {settings.Address}:{settings.SiloPort} ({settings.Cluster.Membership}). "
                + $"Dashboard: {settings.Admin}/dashboard/  Caches: {settings.Admin}/caches"
        );

    private static WebApplication Build(SiloSettings settings, ILoggerFactory logs, ISiloRole? role)
    {
        var builder = NewWebHost(logs);
        builder.WebHost.ConfigureKestrel(kestrel => settings.Admin.AddTo(kestrel, settings.Certificate));
        builder.Services.AddSingleton(new MemoryBudget(settings.MemoryBudget));
        role?.Configure(builder.Services);
        builder.UseOrleans(silo => ConfigureSilo(silo, settings));

        var app = builder.Build();
        app.MapAdminSite(settings.Token);
        return app;
    }

    private static void ConfigureSilo(ISiloBuilder silo, SiloSettings settings)
    {
        settings.Cluster.Configure(silo, settings.SiloEndpoint);
        silo.Configure<EndpointOptions>(endpoints =>
        {
            endpoints.AdvertisedIPAddress = settings.Address;
            endpoints.SiloPort = settings.SiloPort;
            endpoints.GatewayPort = settings.GatewayPort;
            endpoints.SiloListeningEndpoint = settings.SiloEndpoint;
            endpoints.GatewayListeningEndpoint = settings.GatewayEndpoint;
        });

        // The dashboard scans the whole table of this cache every second, however few grains there are.
        silo.Configure<GrainDirectoryOptions>(directory => directory.CacheSize = DirectoryCacheSize);

        // Kubernetes can say at once that a silo is gone.
        if (IsInPod)
            silo.UseKubernetesHosting();

        silo.AddHierCacheGrains();
        silo.AddAdminSite();
        silo.Services.AddSingleton<IFatalErrorHandler, ExitOnFatalError>();
    }
}
