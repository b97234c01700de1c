using System.Net;
using Microsoft.AspNetCore.Http;

namespace HierCache.Silo.Admin;

/// <summary>
/// Middleware that guards the admin address. The probes are open to all. Everything else needs the token or, if the
/// silo has none, a request that names this machine as its host.
/// </summary>
internal sealed class AdminGuard(AdminToken? token)
{
    private const string Challenge = "Basic realm=\"HierCache: any user, with the token as the password\"";

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        if (request.Path.Value is "/healthz" or "/readyz")
            return next(context);

        // Listening on loopback is not enough: a web page can point a name of its own at it (DNS rebinding).
        if (token is null)
            return IsLoopbackName(request.Host.Host) ? next(context) : ForbidAsync(context);

        // A browser sends Basic by itself, also for another site's form, so it is good only for reading.
        var isRead = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        var isAuthorized = token.IsPresentedIn(request.Headers.Authorization, allowBasic: isRead);
        return isAuthorized ? next(context) : ChallengeAsync(context);
    }

    private static bool IsLoopbackName(string host)
    {
        if (host == "localhost")
            return true;
        return IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address);
    }

    private static Task ForbidAsync(HttpContext context)
    {
        var message = $"Without {AdminToken.Variable}, this address answers only to localhost.\n";
        return Results.Text(message, statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
    }

    private static Task ChallengeAsync(HttpContext context)
    {
        context.Response.Headers.WWWAuthenticate = Challenge;
        var message = $"Give the token in {AdminToken.Variable}: as a Bearer token, or as the password of any user.\n";
        return Results.Text(message, statusCode: StatusCodes.Status401Unauthorized).ExecuteAsync(context);
    }
}
