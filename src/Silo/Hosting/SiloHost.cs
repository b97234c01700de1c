using System.Net;
using HierCache.Grains;
using HierCache.Silo.Admin;
using HierCache.Silo.Commands;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace HierCache.Silo.Hosting;

/// <summary>Work that a silo does beside replaying. It starts once the silo has joined, and stops before the silo leaves.</summary>
internal interface ISiloRole
{
    void Configure(IServiceCollection services);

    Task StartAsync(IServiceProvider services, CancellationToken cancel);

    Task DrainAsync();
}

/// <summary>One silo process, from its ports to its stop.</summary>
internal static class SiloHost
{
    public const string UpMessage = "The silo is up";

    // Replays start again elsewhere, so a leaving silo has little to hand over.
    private static readonly TimeSpan LeavingTime = TimeSpan.FromSeconds(8);

    public static async Task RunAsync(SiloSettings settings, ISiloRole? role, CancellationToken stop)
    {
        Listener.CheckFree(new IPEndPoint(settings.Address, settings.SiloPort), "--silo-port");
        Listener.CheckFree(new IPEndPoint(settings.Address, settings.GatewayPort), "--gateway-port");
        Listener.CheckFree(settings.Admin.Endpoint, "--admin");
        if (!IPAddress.IsLoopback(settings.Address) && settings.Cluster.Tls is null)
            Terminal.Warn(
                "the silo and gateway ports are off loopback without mutual TLS, so whoever reaches them commands the cluster"
            );
        await settings.Cluster.Membership.ReachAsync(TimeSpan.FromSeconds(10), stop);

        await using var app = Build(settings, role);
        await app.StartAsync(stop);
        CommandRunner.Grace = TimeSpan.FromSeconds(45);
        try
        {
            await (role?.StartAsync(app.Services, stop) ?? Task.CompletedTask);
            var readiness = app.Services.GetRequiredService<Readiness>();
            readiness.IsOpen = true;
            Terminal.Say(
                $"{UpMessage} at {settings.Address}:{settings.SiloPort} ({settings.Cluster.Membership}). Dashboard: {settings.Admin}/dashboard/  Caches: {settings.Admin}/caches"
            );
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            readiness.IsOpen = false;
            await (role?.DrainAsync() ?? Task.CompletedTask);
        }
        finally
        {
            using var deadline = new CancellationTokenSource(LeavingTime);
            await app.StopAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>A web host that reads no configuration of its own, so that no stray variable can open a port.</summary>
    public static WebApplicationBuilder NewWebHost(LogLevel logLevel)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        builder.Logging.SetMinimumLevel(logLevel);
        if (logLevel != LogLevel.None)
            builder
                .Logging.AddSimpleConsole(format => format.SingleLine = true)
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        return builder;
    }

    private static WebApplication Build(SiloSettings settings, ISiloRole? role)
    {
        var builder = NewWebHost(settings.LogLevel);
        builder.WebHost.ConfigureKestrel(kestrel => settings.Admin.Open(kestrel, settings.Certificate));
        builder.Services.AddSingleton(new MemoryBudget(settings.MemoryBudget));
        role?.Configure(builder.Services);
        builder.UseOrleans(silo =>
        {
            settings.Cluster.Configure(silo, new IPEndPoint(settings.Address, settings.SiloPort));
            silo.Configure<EndpointOptions>(ports =>
            {
                ports.AdvertisedIPAddress = settings.Address;
                ports.SiloPort = settings.SiloPort;
                ports.GatewayPort = settings.GatewayPort;
                ports.SiloListeningEndpoint = new IPEndPoint(settings.Address, settings.SiloPort);
                ports.GatewayListeningEndpoint = new IPEndPoint(settings.Address, settings.GatewayPort);
            });

            // In a pod, Kubernetes can say at once that a silo is gone.
            if (
                ((string[])["KUBERNETES_SERVICE_HOST", "POD_NAME", "ORLEANS_CLUSTER_ID"]).All(name =>
                    Environment.GetEnvironmentVariable(name) is { Length: > 0 }
                )
            )
                silo.UseKubernetesHosting();
            silo.AddHierCacheGrains().AddAdminSite();
            silo.Services.AddSingleton<IFatalErrorHandler, Expulsion>();
        });

        var app = builder.Build();
        app.MapAdminSite(settings.Token);
        return app;
    }

    /// <summary>Orleans would abort the process with a dump, most often because the others gave this silo up while it was frozen.</summary>
    private sealed class Expulsion : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
        {
            Terminal.Say(
                $"error: this silo cannot stay in the cluster, and must be started again: {(context ?? exception?.Message ?? "").Split('\n')[0]}"
            );
            Environment.Exit(CommandRunner.Failed);
        }
    }
}
