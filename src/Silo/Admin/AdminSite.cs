using HierCache.Caching;
using HierCache.Grains.Serving;
using HierCache.Grains.Status;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using HierCache.Silo.Reloading;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;
using Orleans.Dashboard;

namespace HierCache.Silo.Admin;

/// <summary>The admin address: probes, metrics, the Orleans dashboard and the live page.</summary>
internal static class AdminSite
{
    public static ISiloBuilder AddAdminSite(this ISiloBuilder silo)
    {
        silo.Services.AddRouting();
        silo.Services.AddResponseCompression();
        silo.Services.AddOpenTelemetry().WithMetrics(ConfigureMetrics);
        return silo.AddDashboard(dashboard => dashboard.HideTrace = true);
    }

    public static void MapAdminSite(this WebApplication app, AdminToken? token)
    {
        app.Use(new AdminGuard(token).InvokeAsync);
        app.UseWhen(IsPolled, polled => polled.UseResponseCompression());
        app.UseRouting();
        app.MapGet("/healthz", ProbeLiveness);
        app.MapGet("/readyz", ProbeReadiness);
        app.MapGet("/", () => Results.Redirect("caches"));
        app.MapGet("/caches", LivePage.Page);
        app.MapGet("/live/{name}", LivePage.File);
        app.MapGet("/api/status", ReadStatusAsync);
        app.MapGet("/api/history", ReadHistoryAsync);
        app.MapPost("/api/purge", PurgeAsync);
        app.MapPost("/api/reload", ReloadAsync);
        app.MapGet("/api/explain", ExplainAsync);
        app.MapGet("/api/advice", AdviceRoute.GetAsync);
        app.MapPrometheusScrapingEndpoint("/metrics");
        app.MapOrleansDashboard("/dashboard");
    }

    // Orleans' own meters are left out: they label by silo address and grain type, which grow without bound.
    private static void ConfigureMetrics(MeterProviderBuilder metrics) =>
        metrics.AddMeter(CacheGauges.MeterName, "System.Runtime").AddPrometheusExporter();

    // A silo that is still joining, or draining, is not ready. But it is alive, and must not be killed.
    private static IResult ProbeLiveness(ISiloStatusOracle silo) => ProbeResult(silo.CurrentStatus != SiloStatus.Dead);

    private static IResult ProbeReadiness(ISiloStatusOracle silo, Readiness readiness) =>
        ProbeResult(readiness.IsReady && silo.CurrentStatus == SiloStatus.Active);

    private static IResult ProbeResult(bool passes) =>
        passes
            ? Results.Text("ok\n", statusCode: StatusCodes.Status200OK)
            : Results.Text("not now\n", statusCode: StatusCodes.Status503ServiceUnavailable);

    // The live page asks for these again and again, and with thousands of caches the status is over a megabyte.
    private static bool IsPolled(HttpContext context) => context.Request.Path.Value is "/api/status" or "/api/history";

    private static Task<ClusterStatus> ReadStatusAsync(IGrainFactory grains, ISiloStatusOracle silos) =>
        ClusterStatus.ReadAsync(grains, silos.GetActiveSilos(), withCaches: true);

    private static async Task<IResult> ReadHistoryAsync(
        string? since,
        IGrainFactory grains,
        ISiloStatusOracle silos,
        TimeProvider time
    )
    {
        if (!long.TryParse(since ?? "0", out var seconds))
            return Results.Text("Give since in whole Unix seconds.\n", statusCode: StatusCodes.Status400BadRequest);
        return Results.Json(await ClusterHistory.ReadAsync(grains, silos.GetActiveSilos(), seconds, time));
    }

    private static async Task<IResult> PurgeAsync(HttpRequest request, LocalMember member)
    {
        // Another site's form cannot send this type, so it cannot purge through an operator's browser.
        if (!request.HasJsonContentType())
        {
            const string Advice = "Send the purge with Content-Type: application/json.\n";
            return Results.Text(Advice, statusCode: StatusCodes.Status415UnsupportedMediaType);
        }

        try
        {
            var purge = await PurgeRequest.ReadAsync(request);
            return await PurgeMethod.RunAsync(member.Purger, purge.ToPurges());
        }
        catch (BadInputException error)
        {
            return Results.Text($"{error.Message}\n", statusCode: StatusCodes.Status400BadRequest);
        }
    }

    private static async Task<IResult> ReloadAsync(Reloader reloader, Readiness readiness)
    {
        if (!readiness.IsReady)
            return ProbeResult(passes: false);

        var result = await Task.Run(reloader.Reload);
        var status = result.Error is null ? StatusCodes.Status200OK : StatusCodes.Status400BadRequest;
        return Results.Json(result, statusCode: status);
    }

    private static async Task<IResult> ExplainAsync(string? url, Explainer explainer) =>
        CacheKey.OfUrl(url) is { } key ? Results.Json(await explainer.ExplainAsync(key)) : BadUrl();

    private static IResult BadUrl() =>
        Results.Text("The url must be a whole http or https URL.\n", statusCode: StatusCodes.Status400BadRequest);
}
