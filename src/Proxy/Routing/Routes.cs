using System.Text;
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
    private const string Cookie = "Cookie";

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
            Partition = PartitionOf(route, request.Fields),
            HasCookie = request.HasCookie && HasCookieOutsideKey(route, request.Fields),

            // What the route sets is the same for everyone.
            HasAuthorization = request.HasAuthorization && !route.RequestHeaders.Set.ContainsKey("Authorization"),
        };
        return route.Ignores(Ignorable.RequestCacheControl) ? keyed.WithoutDirectives() : keyed;
    }

    public static CacheKey KeyOf(this Route route, CacheKey url)
    {
        var rule = route.UrlRule;
        return rule == UrlRule.AsAsked ? url : CacheKey.Of(rule.HostOf(url.Host), rule.TargetOf(url.Target));
    }

    /// <summary>A 206 or a 304 stands for a 200.</summary>
    public static RouteLifetime LifetimeFor(this Route route, int status)
    {
        double? ttl = route.Ttls.TryGetValue(status is 206 or 304 ? 200 : status, out var seconds) ? seconds : null;
        return new RouteLifetime(ttl, route.Ignores(Ignorable.ResponseCacheControl));
    }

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

    private static bool HasCookieOutsideKey(Route route, IFields fields)
    {
        if (
            route.RequestHeaders.Set.ContainsKey(Cookie)
            || route.KeyHeaders.Contains(Cookie, StringComparer.OrdinalIgnoreCase)
        )
            return false;
        return route.KeyCookies.Length == 0
            || Cookies.Split(fields[Cookie]).Any(cookie => !route.KeyCookies.Contains(cookie.Name));
    }

    // A line for each part. No value can hold a line break, so two different requests never give the same text.
    private static string? PartitionOf(Route route, IFields fields)
    {
        // Without the host, two sites' origins could fill one key.
        var scope = route.UrlRule.KeepsHost ? route.Scope : route.Scope + route.Origin?.Name;
        if (scope.Length + route.KeyCookies.Length + route.KeyHeaders.Length == 0)
            return null;

        var text = new StringBuilder(scope);
        if (route.KeyCookies.Length > 0)
        {
            var cookies = Cookies.Split(fields[Cookie]).ToLookup(cookie => cookie.Name, cookie => cookie.Value);
            foreach (var name in route.KeyCookies)
                text.Append($"\n{name}").AppendJoin("", cookies[name].Select(value => $";{value}"));
        }

        foreach (var name in route.KeyHeaders)
            text.Append(fields[name] is { } value ? $"\n{name}:{value}" : $"\n{name}");
        return text.ToString();
    }
}
