using HierCache.Grains;
using HierCache.Silo.Commands;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Dashboard;

namespace HierCache.Silo.Hosting;

internal static class SiloHost
{
    public static async Task RunAsync(int siloPort, int gatewayPort, string admin, CancellationToken cancel)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls(admin);
        builder.Services.AddRouting().AddSingleton<IHostLifetime, CommandLifetime>();
        builder.UseOrleans(silo => silo.UseLocalhostClustering(siloPort, gatewayPort).AddHierCacheGrains().AddDashboard());
        await using var app = builder.Build();
        app.MapOrleansDashboard("/dashboard");
        await app.StartAsync(cancel);
        Terminal.Say($"Dashboard: {admin}/dashboard/");
        await app.WaitForShutdownAsync(cancel);
    }
}
