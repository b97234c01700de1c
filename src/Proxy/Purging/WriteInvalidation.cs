using HierCache.Proxy.Keys;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Purging;

/// <summary>Purges what a write may have changed (RFC 9111 section 4.4), or says that it has (RFC 9875).</summary>
internal sealed class WriteInvalidation(IPurger purger)
{
    /// <summary>Call it before the client is answered, so that the client then reads what it wrote.</summary>
    public Task InvalidateAsync(CacheRequest request, int status, IHeaderDictionary response)
    {
        var groups = CacheTags
            .OfGroups(response["Cache-Group-Invalidation"])
            .Select(group => Purge.OfTag(group, request.Host));
        var urls = status is >= 200 and < 400 ? UrlsOf(request, response) : [];
        return Task.WhenAll(urls.Concat(groups).Distinct().Select(purger.InvalidateAsync));
    }

    private static IEnumerable<Purge> UrlsOf(CacheRequest request, IHeaderDictionary response)
    {
        CacheKey?[] named =
        [
            request.AskedUrl,
            OnSameSite(request, response.Location),
            OnSameSite(request, response.ContentLocation),
        ];
        return named.OfType<CacheKey>().Select(key => Purge.OfUrl(key));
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
