using System.Net;
using HierCache.Grains.Status;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;
using Orleans.Dashboard;

namespace HierCache.Silo.Admin;

/// <summary>Open from when a silo has joined and all its listeners are up, until it is told to stop.</summary>
internal sealed class Readiness
{
    public bool IsOpen { get; set; }
}

/// <summary>The admin address: probes, metrics, the Orleans dashboard and the live page.</summary>
internal static class AdminSite
{
    public static ISiloBuilder AddAdminSite(this ISiloBuilder silo)
    {
        // Orleans' own meters label by silo address and grain type, which grow without bound.
        silo.Services.AddRouting()
            .AddSingleton<Readiness>()
            .AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddMeter(CacheGauges.MeterName, "System.Runtime").AddPrometheusExporter());
        return silo.AddDashboard(dashboard => dashboard.HideTrace = true);
    }

    public static void MapAdminSite(this WebApplication app, AdminToken? token)
    {
        app.Services.GetRequiredService<CacheGauges>();
        app.Use(
            (context, next) => Guard(context, token) is { } refusal ? refusal.ExecuteAsync(context) : next(context)
        );
        app.UseRouting();

        // Alive is not ready: a silo that is still joining, or draining, must not be killed for it.
        app.MapGet("/healthz", (ISiloStatusOracle silo) => Probe(silo.CurrentStatus != SiloStatus.Dead));
        app.MapGet("/readyz", (ISiloStatusOracle silo, Readiness readiness) =>
            Probe(readiness.IsOpen && silo.CurrentStatus == SiloStatus.Active)
        );
        app.MapGet("/", () => Results.Redirect("caches"));
        app.MapGet("/caches", () =>
            Results.Stream(
                typeof(AdminSite).Assembly.GetManifestResourceStream("caches.html")!,
                "text/html; charset=utf-8"
            )
        );
        app.MapGet("/api/status", (IGrainFactory grains, ISiloStatusOracle silos) =>
            ClusterStatus.ReadAsync(grains, silos.GetActiveSilos(), withCaches: true)
        );
        app.MapPost("/api/purge", async (PurgeRequest request, Grains.Serving.Purger purger) =>
            request.ToResource() is { } resource
                ? PurgeMethod.ToResult(await purger.PurgeAsync(resource, request.Prefix))
                : Results.Text(
                    "The url must be a whole http or https URL.\n",
                    statusCode: StatusCodes.Status400BadRequest
                )
        );
        app.MapPrometheusScrapingEndpoint("/metrics");
        app.MapOrleansDashboard("/dashboard");
    }

    private static IResult Probe(bool good) =>
        Results.Text(
            good ? "ok\n" : "not now\n",
            statusCode: good ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable
        );

    private static IResult? Guard(HttpContext context, AdminToken? token)
    {
        var request = context.Request;
        if (request.Path.Value is "/healthz" or "/readyz")
            return null;

        // With no token, only being on this machine protects it, and a web page can point a name of its own at loopback.
        if (token is null)
        {
            return
                request.Host.Host == "localhost"
                || (IPAddress.TryParse(request.Host.Host, out var address) && IPAddress.IsLoopback(address))
                ? null
                : Results.Text(
                    $"Without {AdminToken.Variable}, this address answers only to localhost.\n",
                    statusCode: StatusCodes.Status403Forbidden
                );
        }

        // A browser sends Basic by itself, also for another site's form, so it is good only for reading.
        if (
            token.IsIn(
                request.Headers.Authorization,
                allowBasic: HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method)
            )
        )
            return null;
        context.Response.Headers.WWWAuthenticate =
            "Basic realm=\"HierCache: any user, with the token as the password\"";
        return Results.Text(
            $"Give the token in {AdminToken.Variable}: as a Bearer token, or as the password of any user.\n",
            statusCode: StatusCodes.Status401Unauthorized
        );
    }
}
