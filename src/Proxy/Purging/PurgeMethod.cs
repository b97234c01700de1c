using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Purging;

/// <summary>Answers <c>PURGE /path</c> and <c>PURGE /prefix*</c>.</summary>
/// <param name="purger">Takes the purge to the caches.</param>
/// <param name="isAuthorized">Judges an <c>Authorization</c> field. Null if no token is set.</param>
internal sealed class PurgeMethod(IPurger purger, Func<string?, bool>? isAuthorized)
{
    public const string Name = "PURGE";

    public static IResult ToResult(PurgeResult result)
    {
        var status = result.Unreached.Count == 0 ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        return Results.Json(result, statusCode: status);
    }

    public async Task HandleAsync(ClientRequest client)
    {
        client.Result = CacheResult.Purge;
        if (isAuthorized is null)
            throw new ProxyException(403, "PURGE is off, because HIERCACHE_TOKEN is not set");
        if (!isAuthorized(client.Context.Request.Headers.Authorization))
        {
            client.Context.Response.Headers.WWWAuthenticate = "Bearer";
            throw new ProxyException(401, "PURGE needs the admin token, as Authorization: Bearer");
        }

        var target = client.Request.Target;
        var key = CacheKey.Of(client.Request.Host, target.TrimEnd('*'));
        var result = await purger.PurgeAsync(new Purge(key, IsPrefix: target.EndsWith('*')));
        await ToResult(result).ExecuteAsync(client.Context);
    }
}
