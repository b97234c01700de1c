using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Routing;

/// <summary>The scenarios in examples/ do what their comments say.</summary>
public class ExampleTests
{
    [Fact]
    public async Task The_site_shares_pages_among_visitors_and_none_with_those_who_are_logged_in()
    {
        var site = Load("site-behind-ingress");
        site.Origin.Answers(seen =>
            seen["X-Forwarded-Proto"] == "https"
                ? FakeOrigin.Ok($"for {seen["Cookie"] ?? "all"}")
                : FakeOrigin.Status(301, "")
        );

        Assert.Equal("for all", await VisitAsync("/news?utm_source=mail", "_ga=1"));
        Assert.Equal("for all", await VisitAsync("/news?fbclid=2", "_ga=2"));
        Assert.Equal("for session=ann", await VisitAsync("/news", "session=ann"));
        Assert.Equal("for csrf=1", await VisitAsync("/login", "csrf=1"));
        Assert.Equal("for all", await VisitAsync("/static/a.css", "session=ann"));
        Assert.Equal("for all", await VisitAsync("/static/a.css", "session=bob"));
        Assert.Equal(4, site.Origin.Count);

        Task<string> VisitAsync(string target, string cookie) =>
            site.BodyAsync(target, "X-Forwarded-Proto: https", $"Cookie: {cookie}");
    }

    [Fact]
    public async Task The_shop_keeps_a_page_for_each_currency_until_its_tag_is_purged()
    {
        var site = Load("shop-with-tags");
        site.Origin.Answers(seen => FakeOrigin.Ok($"v{seen.Number} {seen["Cookie"]}", "Surrogate-Key: product-42"));
        Assert.Equal(["v1 currency=EUR", "v2 currency=USD"], await PricesAsync("ann"));
        Assert.Equal(["v1 currency=EUR", "v2 currency=USD"], await PricesAsync("bob"));
        Assert.Null((await site.GetAsync("/p/42", "Cookie: currency=EUR"))["Surrogate-Key"]);
        Assert.Equal("v1 cart=ann", await site.BodyAsync("/cart", "Cookie: cart=ann"));
        Assert.Equal("v1 cart=ann", await site.BodyAsync("/checkout", "Cookie: cart=ann"));

        await site.SendAsync("PURGE", "/", "Authorization: Bearer token", "Surrogate-Key: product-42", "Soft-Purge: 1");
        Assert.Equal(["v3 currency=EUR", "v4 currency=USD"], await PricesAsync("bob"));
        Assert.Equal(
            ["app-1.internal", "app-2.internal"],
            site.Origin.Requests.Select(seen => seen.Server).Distinct().Order()
        );

        async Task<string[]> PricesAsync(string user) =>
            [
                await site.BodyAsync("/p/42", $"Cookie: cart={user}; currency=EUR"),
                await site.BodyAsync("/p/42", $"Cookie: currency=USD; cart={user}"),
            ];
    }

    [Fact]
    public async Task The_mirror_keeps_files_for_a_month_and_indexes_for_a_minute_whatever_the_origin_says()
    {
        var site = Load("download-mirror");
        site.Origin.AnswersWith("Cache-Control: private, no-store", "Set-Cookie: id=1");
        await site.FetchesAfterAsync("/pool/a.deb?token=1", "/dists/stable/Release");
        site.Wait(86_400);

        var file = await site.GetAsync("/pool/a.deb?token=2", "Host: mirror-2.example", "Cache-Control: no-cache");
        Assert.Equal(("edge-0; hit", "hiercache", null), (file.CacheStatus, file["X-Mirror"], file["Set-Cookie"]));
        Assert.Equal("v2", await site.BodyAsync("/dists/stable/Release"));
    }

    private static FakeSite Load(string name) =>
        RoutedSite.Of(File.ReadAllText(Repository.PathOf($"examples/{name}.yaml")));
}
