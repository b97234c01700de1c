using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Routing;

/// <summary>
/// What a route does to a request on its way to the caches, and to a response on its way to the client.
/// </summary>
internal static class Routes
{
    /// <summary>The request with the route's key, and without what the route ignores.</summary>
    public static CacheRequest Apply(this Route route, CacheRequest request)
    {
        if (route == Route.None)
            return request;

        var keyed = request with
        {
            Key = route.KeyOf(request.Key),
            Route = route,
            UrlRule = route.UrlRule,
            OverrulesOrigin = route.Ignores(Ignorable.ResponseCacheControl),
            Partition = route.PartitionOf(request.Fields),
            HasCookie = request.HasCookie && route.HasCookieOutsideKey(request.Fields),
            HasAuthorization = request.HasAuthorization && route.PassesOn("Authorization"),
        };
        return route.Ignores(Ignorable.RequestCacheControl) ? keyed.WithoutDirectives() : keyed;
    }

    public static CacheKey KeyOf(this Route route, CacheKey url)
    {
        var rule = route.UrlRule;
        return rule == UrlRule.AsAsked ? url : CacheKey.Of(rule.HostOf(url.Host), rule.TargetOf(url.Target));
    }

    public static RouteLifetime LifetimeFor(this Route route, int status) =>
        new(route.TtlFor(status), route.Ignores(Ignorable.ResponseCacheControl));

    /// <summary>For the answer to a GET or a HEAD, before anything is decided about it.</summary>
    public static bool RemovesFromResponse(this Route route, string field) =>
        route.Ignores(Ignorable.SetCookie) && field.Equals("Set-Cookie", StringComparison.OrdinalIgnoreCase);

    public static void ApplyTo(this HeaderEdits edits, IHeaderDictionary headers)
    {
        if (edits.IsEmpty)
            return;
        foreach (var name in edits.Removed)
            headers.Remove(name);
        foreach (var (name, value) in edits.Set)
        {
            // What the response varies by already must still be said.
            var isVary = name.Equals("Vary", StringComparison.OrdinalIgnoreCase);
            headers[name] = isVary ? Fields.Union(headers.Vary, value) : value;
        }
    }
}
