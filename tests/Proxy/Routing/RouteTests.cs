using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Routing;

public class RouteTests
{
    [Theory]
    [InlineData("path: /admin/*", "/admin/users?x=1", "X: 1", true)]
    [InlineData("path: /admin/*", "//%61dmin//users", "X: 1", true)]
    [InlineData("path: /admin/*", "/administer", "X: 1", false)]
    [InlineData("path: ['*.php', /x]", "/a/b.php?c=.png", "X: 1", true)]
    [InlineData("host: '*.Example'", "/", "Host: WWW.example.:8080", true)]
    [InlineData("host: 'www.example:81'", "/", "Host: www.example:8080", false)]
    [InlineData("host: www.example, method: head", "/", "X: 1", false)]
    [InlineData("header: X-Debug", "/", "x-debug: ", true)]
    [InlineData("header: { X-Device: mob* }", "/", "X-Device: mobile", true)]
    [InlineData("header: 'X-Device: mob*'", "/", "X-Device: desktop", false)]
    [InlineData("header: { X-Forwarded-For: 10.* }", "/", "X-Forwarded-For: 10.1.1.1", false)]
    [InlineData("header: { X-Forwarded-For: 127.0.0.1 }", "/", "X-Forwarded-For: 10.1.1.1", true)]
    [InlineData("header: { X-Forwarded-Proto: https }", "/", "X-Forwarded-Proto: https", false)]
    [InlineData("cookie: session", "/", "Cookie: a=1;session = 2", true)]
    [InlineData("cookie: session", "/", "Cookie: mysession=3; a=session", false)]
    [InlineData("cookie: [wp_*, plan=gold]", "/", "Cookie: plan=gold", true)]
    public async Task A_route_that_matches_can_pass_the_caches_by(
        string match,
        string target,
        string field,
        bool matches
    )
    {
        var site = RoutedSite.WithRoute($"match: {{ {match} }}, cache: false");
        Assert.Equal(matches, (await site.GetAsync(target, field)).CacheStatus.Contains("fwd=bypass; detail=route"));
    }

    [Theory]
    [InlineData("/static/../account")]
    [InlineData("/static/%2e%2E%2faccount")]
    [InlineData("/static/..;/account")]
    [InlineData("/account/..%5cstatic/x")]
    public async Task A_path_that_could_be_under_two_routes_is_not_cached(string target)
    {
        var site = RoutedSite.WithRoute("match: { path: /static/* }, ttl: 1h, ignore: response-cache-control");
        Assert.Contains("detail=ambiguous-path", (await site.GetAsync(target)).CacheStatus);
    }

    [Theory]
    [InlineData("1h", 200, "X: 1", 3600)]
    [InlineData("1h", 404, "X: 1", 0)]
    [InlineData("{ 404: 10s, 4xx: 20s }", 404, "X: 1", 10)]
    [InlineData("{ 404: 10s, 4xx: 20s }", 403, "X: 1", 20)]
    [InlineData("1h", 200, "Cache-Control: max-age=5", 5)]
    [InlineData("1h", 200, "Cache-Control: no-cache", 0)]
    [InlineData("1h", 200, "Expires: 0", 0)]
    public async Task A_ttl_counts_where_the_origin_states_no_lifetime(
        string ttl,
        int status,
        string field,
        double lifetime
    )
    {
        var site = RoutedSite.WithRoute($"ttl: {ttl}");
        site.Origin.Answers(_ => FakeOrigin.Status(status, "x", field));
        await site.GetAsync();
        Assert.Equal(lifetime, site.Explain("/").Copies.Select(copy => copy.Lifetime).FirstOrDefault());
    }

    [Fact]
    public async Task A_ttl_begins_again_when_a_304_renews_the_copy()
    {
        var site = RoutedSite.WithRoute("ttl: 10s");
        site.Origin.Answers(seen => FakeOrigin.Status(seen["If-None-Match"] is null ? 200 : 304, "x", "ETag: \"a\""));
        await site.GetAsync();
        site.Wait(11);
        Assert.Equal(2, await site.FetchesAfterAsync("/", "/"));
    }

    [Theory]
    [InlineData("", "Cache-Control: private", false)]
    [InlineData("", "Set-Cookie: a=1", false)]
    [InlineData(", responseHeaders: { remove: Set-Cookie }", "Set-Cookie: a=1", false)]
    [InlineData(", ignore: response-cache-control", "Set-Cookie: a=1", false)]
    [InlineData(", ignore: set-cookie", "Cache-Control: private", false)]
    [InlineData(", ignore: set-cookie", "Set-Cookie: a=1", true)]
    [InlineData(", ignore: response-cache-control", "Cache-Control: private, no-store", true)]
    [InlineData(", ignore: response-cache-control", "Age: 9000", true)]
    public async Task A_personal_response_is_shared_only_where_the_route_says_so(
        string rules,
        string field,
        bool isShared
    )
    {
        var site = RoutedSite.WithRoute($"ttl: 1h{rules}");
        site.Origin.AnswersWith(field);
        await site.GetAsync();
        var second = await site.GetAtAsync(1);
        Assert.Equal(isShared ? "v1" : "v2", second.Body);
        Assert.False(isShared && second["Set-Cookie"] is not null);
    }

    [Theory]
    [InlineData("", "a=1", "a=1", false, "a=1")]
    [InlineData("", null, "a=1", false, "a=1")]
    [InlineData(", ignore: response-cache-control", "a=1", null, false, null)]
    [InlineData(", ignore: cookie", "a=1", "a=2", true, null)]
    [InlineData(", requestHeaders: { remove: cookie }", "a=1", "a=2", true, null)]
    [InlineData(", key: { cookies: a }", "a=1", "a=1", true, "a=1")]
    [InlineData(", key: { cookies: a }", "a=1", "a=2", false, "a=2")]
    [InlineData(", key: { cookies: a }", "a=", null, false, null)]
    [InlineData(", key: { cookies: a }", "a=1; a=2", "a=1", false, "a=1")]
    [InlineData(", key: { cookies: a }", "a=1; user=ann", "a=1; user=bob", false, "a=1; user=bob")]
    [InlineData(", key: { cookies: a }, ignore: cookie", "a=1; user=ann", "user=bob; a=1", true, "a=1")]
    [InlineData(", key: { headers: Cookie }", "a=1; b=2", "a=1; b=2", true, "a=1; b=2")]
    public async Task A_ttl_shares_among_requests_with_cookies_only_if_those_are_removed_or_in_the_key(
        string rules,
        string? first,
        string? second,
        bool isShared,
        string? lastSeen
    )
    {
        var site = RoutedSite.WithRoute($"ttl: 1h{rules}");
        site.Origin.AnswersWith();
        await site.GetAtAsync(0, "/", first is null ? [] : [$"Cookie: {first}"]);
        var body = (await site.GetAtAsync(1, "/", second is null ? [] : [$"Cookie: {second}"])).Body;
        Assert.Equal((isShared ? "v1" : "v2", lastSeen), (body, site.Origin.Requests.Last()["Cookie"]));
    }

    [Fact]
    public async Task A_write_keeps_its_cookies_both_ways()
    {
        var site = RoutedSite.WithRoute("ignore: [cookie, set-cookie]");
        site.Origin.AnswersWith("Set-Cookie: session=new");
        var reply = await site.SendAsync("POST", "/login", "Cookie: csrf=1");
        Assert.Equal(("csrf=1", "session=new"), (site.Origin.Requests.Single()["Cookie"], reply["Set-Cookie"]));
    }

    [Fact]
    public async Task Routes_that_split_one_URL_by_a_field_share_no_copy()
    {
        var site = RoutedSite.With(
            "routes: [{ match: { header: X-Beta }, requestHeaders: { set: { X-Version: beta } } }]"
        );
        site.Origin.Answers(seen => FakeOrigin.Ok(seen["X-Version"] ?? "stable", FakeOrigin.Fresh));
        for (var round = 0; round < 2; round++)
            Assert.Equal(["beta", "stable"], [await site.BodyAsync("/", "X-Beta: 1"), await site.BodyAsync("/")]);
        Assert.Equal(2, site.Origin.Count);
    }

    [Fact]
    public async Task A_field_that_will_not_reach_the_origin_chooses_no_route()
    {
        var site = RoutedSite.WithRoute("match: { header: X-Device }, ttl: 1h");
        await site.GetAsync("/", "X-Device: mobile", "Connection: X-Device");
        Assert.Equal("v2", await site.BodyAsync("/", "X-Device: mobile"));
    }

    [Fact]
    public async Task A_Vary_that_a_route_sets_adds_to_the_response_s()
    {
        var site = RoutedSite.WithRoute("responseHeaders: { set: { Vary: Origin } }");
        site.Origin.AnswersWith("Vary: Accept-Encoding");
        Assert.Equal("Accept-Encoding, Origin", (await site.GetAsync())["Vary"]);
    }

    [Theory]
    [InlineData("GET")]
    [InlineData("POST")]
    public async Task Fields_are_set_and_removed_on_both_sides(string method)
    {
        var site = RoutedSite.WithRoute(
            "requestHeaders: { set: { X-From: cache, Authorization: Bearer s }, remove: x-debug }, "
                + "responseHeaders: { set: { X-Frame-Options: DENY }, remove: [Server] }"
        );
        site.Origin.AnswersWith(FakeOrigin.Fresh, "Server: secret", "X-Frame-Options: ALLOW");
        await site.SendAsync(method, "/", "X-From: client", "X-Debug: 1");
        var reply = await site.SendAsync(method, "/");

        var seen = site.Origin.Requests.First();
        Assert.Equal(("cache", "Bearer s", null), (seen["X-From"], seen["Authorization"], seen["X-Debug"]));
        Assert.Equal(
            (method == "GET" ? "v1" : "v2", "DENY", null),
            (reply.Body, reply["X-Frame-Options"], reply["Server"])
        );
    }

    [Theory]
    [InlineData("max-age=5", 100, 200)]
    [InlineData("s-maxage=5", 100, 200)]
    [InlineData("max-age=5", 4000, 503)]
    [InlineData("max-age=5, must-revalidate", 100, 503)]
    public async Task A_stale_copy_stands_in_for_an_error_within_the_route_s_window(
        string directives,
        int seconds,
        int status
    )
    {
        var site = RoutedSite.WithRoute("staleIfError: 1h");
        site.Origin.AnswersWith($"Cache-Control: {directives}");
        await site.GetAsync();
        site.Origin.Answers(_ => FakeOrigin.Status(503, "down"));
        site.Wait(seconds);
        Assert.Equal(status, (await site.GetAsync()).Status);
    }

    [Theory]
    [InlineData("10.0.0.0/8", "X-Forwarded-Proto: https", "http www.example 127.0.0.1")]
    [InlineData("10.0.0.0/8", "X-Forwarded-For: 192.0.2.1", "http www.example 127.0.0.1")]
    [InlineData("127.0.0.1", "X-Forwarded-Proto: https", "https www.example 127.0.0.1")]
    [InlineData("127.0.0.0/8", "X-Forwarded-Host: Shop.example:443", "http shop.example 127.0.0.1")]
    [InlineData("127.0.0.0/8", "X-Forwarded-Host: a/b", "http www.example 127.0.0.1")]
    [InlineData(
        "127.0.0.1",
        "Forwarded: for=192.0.2.1;proto=https;host=\"a.example\"",
        "https a.example 192.0.2.1, 127.0.0.1"
    )]
    public async Task Only_a_trusted_proxy_is_believed(string trusted, string field, string told)
    {
        var site = RoutedSite.With($"trustedProxies: {trusted}");
        await site.GetAsync("/", field);
        var seen = site.Origin.Requests.Single();
        Assert.Equal(told, $"{seen["X-Forwarded-Proto"]} {seen["X-Forwarded-Host"]} {seen["X-Forwarded-For"]}");

        // What the origin was told is in the key.
        Assert.Equal(told.StartsWith("http www.", StringComparison.Ordinal) ? "v1" : "v2", await site.BodyAsync());
    }

    [Fact]
    public async Task The_log_s_client_is_the_last_hop_that_is_not_trusted()
    {
        using var scratch = new Scratch();
        var path = Path.Combine(scratch.Folder, "access.log");
        var site = new FakeSite(
            $"{FakeSite.TwoEdges}\nhttp: {{ trustedProxies: [127.0.0.1, 10.0.0.0/8] }}",
            accessLog: path
        );
        await site.GetAsync("/", "X-Forwarded-For: 198.51.100.9, 192.0.2.1:4711, 10.1.1.1");
        await site.AccessLog.DisposeAsync();
        Assert.Contains("\"192.0.2.1\"", File.ReadAllText(path));
    }
}
