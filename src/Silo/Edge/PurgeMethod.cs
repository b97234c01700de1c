using HierCache.Grains.Serving;
using HierCache.Silo.Admin;
using Microsoft.AspNetCore.Http;

namespace HierCache.Silo.Edge;

/// <summary><c>PURGE /path</c>, or <c>PURGE /prefix*</c>, with the admin token.</summary>
internal sealed class PurgeMethod(Purger purger, AdminToken? token)
{
    public const string Name = "PURGE";

    public static IResult ToResult(PurgeResult result) => Results.Json(result, statusCode: result.Unreached.Count == 0 ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable);

    public async Task HandleAsync(ClientRequest request)
    {
        if (token is null)
            throw new OriginException(403, $"PURGE is off, because {AdminToken.Variable} is not set");
        if (!token.IsIn(request["Authorization"], allowBasic: false))
        {
            request.Context.Response.Headers.WWWAuthenticate = "Bearer";
            throw new OriginException(401, "PURGE needs the admin token, as Authorization: Bearer");
        }

        var (host, target, _) = request.Ask.Resource;
        await ToResult(await purger.PurgeAsync(Resources.Of(host, target.TrimEnd('*')), isPrefix: target.EndsWith('*'))).ExecuteAsync(request.Context);
    }
}
