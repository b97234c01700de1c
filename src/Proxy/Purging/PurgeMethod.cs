using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Origins;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Purging;

/// <summary><c>PURGE /path</c>, or <c>PURGE /prefix*</c>, with the admin token.</summary>
internal sealed class PurgeMethod(IPurger purger, Func<string?, bool>? isAuthorized)
{
    public const string Name = "PURGE";

    public static IResult ToResult(PurgeResult result) =>
        Results.Json(
            result,
            statusCode: result.Unreached.Count == 0 ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable
        );

    public async Task HandleAsync(ClientRequest request)
    {
        if (isAuthorized is null)
            throw new OriginException(403, "PURGE is off, because HIERCACHE_TOKEN is not set");
        if (!isAuthorized(request["Authorization"]))
        {
            request.Context.Response.Headers.WWWAuthenticate = "Bearer";
            throw new OriginException(401, "PURGE needs the admin token, as Authorization: Bearer");
        }

        var (host, target, _) = request.CacheRequest.Resource;
        await ToResult(await purger.PurgeAsync(Resources.Of(host, target.TrimEnd('*')), isPrefix: target.EndsWith('*')))
            .ExecuteAsync(request.Context);
    }
}
