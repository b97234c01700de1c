using HierCache.Scenarios.Http;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Routing;

public class KeyTests
{
    private const string Tidy =
        "key: { ignoreQuery: [utm_*, fbclid], sortQuery: true, host: false, headers: X-Device }";

    [Theory]
    [InlineData("/p?utm_id=1&b=2&a=1&fbclid", "/p?a=1&b=2")]
    [InlineData("/p?utm%5Fid=1", "/p")]
    [InlineData("/p?b=2&a=9&b=1", "/p?a=9&b=2&b=1")]
    [InlineData("/p?utm_id=1;page=2", "/p?utm_id=1;page=2")]
    [InlineData("/p?xutm_id=1&&", "/p?xutm_id=1")]
    public void Parameters_are_dropped_and_sorted_and_a_key_is_its_own_key(string target, string key)
    {
        var rule = new UrlRule("fbclid&utm_*", SortsQuery: true);
        Assert.Equal((key, key), (rule.TargetOf(target), rule.TargetOf(key)));
    }

    [Fact]
    public async Task The_origin_gets_the_URL_as_it_was_asked_and_explain_shows_the_route_and_the_key()
    {
        var site = RoutedSite.WithRoute($"name: tidy, {Tidy}");
        Assert.Equal(1, await site.FetchesAfterAsync("/p?b=2&utm_id=1&a=1", "/p?a=1&b=2&fbclid=7"));
        Assert.Equal("v1", (await site.GetAtAsync(1, "/p?a=1&b=2", "Host: other.example")).Body);
        Assert.Equal("/p?b=2&utm_id=1&a=1", site.Origin.Requests.Single().Target);

        var explanation = site.Explain("/p?b=2&a=1");
        Assert.Equal(
            ("http.routes.tidy", "*/p?a=1&b=2", 3),
            (explanation.Route, explanation.Key, explanation.Copies.Count)
        );
    }

    [Theory]
    [InlineData("PURGE", "/p?fbclid=9&b=2&a=1", 0)]
    [InlineData("PURGE", "/p?b=*", 0)]
    [InlineData("PURGE", "/*", 0)]
    [InlineData("POST", "/p?b=2&a=1", 0)]
    [InlineData("PURGE", "/p?a=1", 4)]
    [InlineData("PURGE", "/q*", 4)]
    public async Task A_purge_of_a_URL_takes_every_key_made_from_it_even_once_the_route_is_gone(
        string method,
        string target,
        int left
    )
    {
        var site = RoutedSite.WithRoute(Tidy);
        await site.GetAsync("/p?a=1&b=2", "X-Device: phone");
        await site.GetAsync("/p?a=1&b=2&utm_id=1", "X-Device: desktop");

        var routed = site.Silos[0].Proxy.Settings;
        Array.ForEach(site.Silos, silo => silo.Proxy.Settings = routed with { Http = HttpRules.None });
        await site.SendAsync(method, target, "Authorization: Bearer token");
        Array.ForEach(site.Silos, silo => silo.Proxy.Settings = routed);
        Assert.Equal(left, site.Explain("/p?a=1&b=2").Copies.Count);
    }

    [Theory]
    [InlineData("/p?utm_id=2", 2)]
    [InlineData("/p?page=2", 1)]
    public async Task A_fetch_is_not_stored_if_a_purge_of_another_spelling_overtook_it(string purged, int fetches)
    {
        var site = RoutedSite.WithRoute(Tidy);
        var gate = site.Origin.Pause();
        var fetch = site.GetAsync("/p?utm_id=1");
        await site.PurgeAsync(purged);
        gate.SetResult();
        await fetch;
        Assert.Equal(fetches, await site.FetchesAfterAsync("/p"));
    }

    [Theory]
    [InlineData("key: { ignoreQuery: page }", "/list?page=9")]
    [InlineData("ttl: 1h, ignore: response-cache-control", "/list")]
    public async Task What_a_route_stored_against_HTTP_s_rules_is_not_served_without_it(string rules, string target)
    {
        var site = RoutedSite.WithRoute(rules);
        await site.GetAsync(target);
        site.HomeOf(1).Proxy.Settings = site.HomeOf(1).Proxy.Settings with { Http = HttpRules.None };
        await site.GetAtAsync(1, "/list");
        Assert.Equal(2, site.Origin.Count);
    }

    [Theory]
    [InlineData("key: { ignoreQuery: utm_* }", false)]
    [InlineData("key: { host: false }", false)]
    [InlineData("key: { cookies: lang }", true)]
    public async Task A_redirect_is_stored_only_if_the_key_has_the_whole_URL(string rules, bool isStored)
    {
        var site = RoutedSite.WithRoute(rules);
        site.Origin.Answers(_ => FakeOrigin.Status(301, "", FakeOrigin.Fresh, $"Location: {FakeOrigin.Address}/p"));
        Assert.Equal(isStored ? 1 : 2, await site.FetchesAfterAsync("/p?utm_id=1", "/p?utm_id=1"));
    }

    [Fact]
    public async Task A_copy_from_before_a_route_serves_its_own_URL_but_none_whose_purge_would_miss_it()
    {
        var site = RoutedSite.WithRoute("key: { ignoreQuery: utm_* }");
        var routed = site.Silos[0].Proxy.Settings;
        site.Silos[0].Proxy.Settings = routed with { Http = HttpRules.None };
        await site.GetAsync("/p");

        site.Silos[0].Proxy.Settings = routed;
        Assert.Equal(1, await site.FetchesAfterAsync("/p"));
        Assert.Equal(2, await site.FetchesAfterAsync("/p?utm_id=1", "/p?utm_id=2", "/p"));
    }
}
