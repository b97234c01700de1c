using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Purging;

/// <summary>Answers <c>PURGE /path</c>, <c>PURGE /prefix*</c>, and a <c>PURGE</c> whose fields name tags.</summary>
/// <param name="purger">Takes the purge to the caches.</param>
/// <param name="isAuthorized">Judges an <c>Authorization</c> field. Null if no token is set.</param>
internal sealed class PurgeMethod(IPurger purger, Func<string?, bool>? isAuthorized)
{
    public const string Name = "PURGE";

    private static readonly string[] SoftFields = ["Soft-Purge", "Fastly-Soft-Purge"];

    /// <summary>Makes the purges together, and gives one answer for them all.</summary>
    public static async Task<IResult> RunAsync(IPurger purger, IEnumerable<Purge> purges)
    {
        var result = PurgeResult.Merge(await Task.WhenAll(purges.Select(purger.PurgeAsync)));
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

        var isSoft = SoftFields.Any(name => client.Headers[name].ToString().ToLowerInvariant() is "1" or "true");
        var purges = PurgesOf(client).Select(purge => purge with { IsSoft = isSoft });
        await (await RunAsync(purger, purges)).ExecuteAsync(client.Context);
    }

    private static IEnumerable<Purge> PurgesOf(ClientRequest client)
    {
        var tags = CacheTags.Of(client.Fields);
        if (!CacheTags.AreWithinLimits(tags))
            throw new ProxyException(400, $"give {CacheTags.Limits}");
        if (tags.Length == 0 && CacheTags.AreNamedIn(client.Fields))
            throw new ProxyException(400, "the field for tags holds none");
        if (tags.Length > 0)
            return tags.Select(tag => Purge.OfTag(tag));

        var target = client.Request.Target;
        return [Purge.OfUrl(CacheKey.Of(client.Request.Host, target.TrimEnd('*')), isPrefix: target.EndsWith('*'))];
    }
}
