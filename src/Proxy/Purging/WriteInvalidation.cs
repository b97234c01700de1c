using HierCache.Proxy.Keys;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Purging;

/// <summary>Purges what a successful write may have changed (RFC 9111 section 4.4).</summary>
internal sealed class WriteInvalidation(IPurger purger)
{
    /// <summary>Call it before the client is answered, so that the client then reads what it wrote.</summary>
    public Task InvalidateAsync(CacheRequest request, IHeaderDictionary response)
    {
        CacheKey?[] named =
        [
            request.Key,
            OnSameSite(request, response.Location),
            OnSameSite(request, response.ContentLocation),
        ];
        return Task.WhenAll(named.OfType<CacheKey>().Distinct().Select(purger.InvalidateAsync));
    }

    // Only on the same site, or one site could empty another's caches.
    private static CacheKey? OnSameSite(CacheRequest request, string? location)
    {
        if (
            location is null
            || !Uri.TryCreate($"http://{request.Host}{request.Target}", UriKind.Absolute, out var asked)
        )
            return null;
        if (!Uri.TryCreate(asked, location, out var url) || url.Scheme is not ("http" or "https"))
            return null;

        var key = CacheKey.Of(url.Authority, url.PathAndQuery);
        return key.Host == request.Host ? key : null;
    }
}
