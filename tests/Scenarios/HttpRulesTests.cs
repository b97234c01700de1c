using HierCache.Caching;
using HierCache.Proxy.Routing;
using HierCache.Scenarios;
using HierCache.Scenarios.Http;
using Microsoft.AspNetCore.Http;

namespace HierCache.Tests.Scenarios;

public class HttpRulesTests
{
    [Theory]
    [InlineData("routes: [{ match: { path: /* } }, { match: { cookie: a } }]", "routes.1: this route can never match")]
    [InlineData(
        "routes: [{ match: { path: /a/* } }, { match: { path: /a/*.css, method: GET } }]",
        "go to http.routes.0"
    )]
    [InlineData(
        "routes: [{ match: { host: a } }, { match: { host: b } }, { match: { host: [a, b] } }]",
        "0 and http.routes.1"
    )]
    [InlineData("routes: [{ match: { path: ^/a.* } }]", "a path begins with / or *")]
    [InlineData("routes: [{ match: { path: '/a?b=1' } }]", "a path has no query")]
    [InlineData("routes: [{ match: { host: 'https://a' } }]", "with no scheme or path")]
    [InlineData("routes: [{ match: { method: [] } }]", "an empty list can never match")]
    [InlineData("routes: [{ match: { cookies: a } }]", "Valid choices: host, path, method, header, cookie")]
    [InlineData("routes: [{ cache: false, ttl: 1h }]", "ttl: it has no effect beside cache: false")]
    [InlineData("routes: [{ ttl: { 206: 1h } }]", "is never stored")]
    [InlineData("routes: [{ ttl: { 200: 60 } }]", "with its unit")]
    [InlineData("routes: [{ ignore: private }]", "Valid choices: request-cache-control, response-cache-control")]
    [InlineData("routes: [{ requestHeaders: { set: { X: \"a\\r\\nY: b\" } } }]", "must be one line")]
    [InlineData("routes: [{ responseHeaders: { set: { 'X: 1': b } } }]", "expected a header's name")]
    [InlineData("routes: [{ responseHeaders: { remove: content-length } }]", "cannot change content-length")]
    [InlineData("routes: [{ origin: app }]", "there is no origin named 'app'")]
    [InlineData("origins: { app: { servers: http://a } }", "no route uses it")]
    [InlineData("origins: { app: { servers: http://a/b } }", "with no path and no user")]
    [InlineData("routes: [{ match: { host: .a.example } }]", "such as www.example or *.example")]
    [InlineData("routes: [{ requestHeaders: { set: { X-Real-IP: $remote_addr } } }]", "there are no variables")]
    [InlineData("routes: [{ ignore: response-cache-control }]", "needs a ttl")]
    [InlineData("slice: 1kB", "a size from 64")]
    [InlineData("trustedProxies: 10", "is not an address or a network")]
    public void A_bad_rule_gets_its_line_and_cause(string http, string cause)
    {
        var message = Assert.Throws<BadInputException>(() => Read(http)).Message;
        Assert.StartsWith("scenario line 2: http", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("", 1L << 20)]
    [InlineData("slice: 4MiB", 4L << 20)]
    [InlineData("slice: none", null)]
    public void Slices_have_a_mebibyte_unless_the_scenario_says_otherwise(string http, long? size) =>
        Assert.Equal(size, Read(http).Slice);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_table_finds_the_route_that_trying_them_all_in_order_would(int seed)
    {
        var random = new Random(seed);
        Subject[] subjects =
        [
            new(RequestPart.Host),
            new(RequestPart.Path),
            new(RequestPart.Cookie),
            new(RequestPart.Header, "x"),
        ];
        Route[] routes =
        [
            .. Enumerable.Range(0, 300).Select(index => new Route($"{index}", new RouteMatch(Clauses()))),
        ];
        var table = new RouteTable(routes);

        var found = new HashSet<Route>();
        for (var count = 0; count < 2000; count++)
        {
            var headers = new HeaderDictionary { ["Cookie"] = $"{Word("ab")}=a; b={Word("ab")}", ["X"] = Word("abc") };
            var request = new RoutedRequest(Word("abc"), Word("abc"), "GET", new MatchedFields(headers, default));
            var first = Array.Find(routes, route => route.Match.HoldsFor(request)) ?? Route.None;
            Assert.Same(first, table.Find(request));
            found.Add(first);
        }

        Assert.True(found.Count > 10);

        string Word(string letters) => new(random.GetItems<char>(letters, random.Next(3, 6)));
        Condition[] Clause(Subject subject) =>
            [.. Enumerable.Range(0, random.Next(1, 3)).Select(_ => new Condition(subject, new(Word("aabbcc*"))))];
        Condition[][] Clauses() => [.. random.GetItems(subjects, random.Next(1, 3)).Distinct().Select(Clause)];
    }

    [Theory]
    [InlineData("path: /section-{0}/*")]
    [InlineData("path: '*.type{0}'")]
    [InlineData("host: '*.site-{0}.example', path: /static/*")]
    [InlineData("host: www.example, cookie: flag-{0}")]
    public void Of_a_thousand_routes_only_those_that_share_the_request_s_text_are_tried(string match)
    {
        var routes = Enumerable
            .Range(0, 1000)
            .Select(index => $"{{ match: {{ {match.Replace("{0}", $"{index}")} }} }}");
        var table = Read($"routes: [{string.Join(", ", routes)}]").Routes;
        var headers = new HeaderDictionary { ["Cookie"] = "flag-x=1" };
        var request = new Counting(
            new RoutedRequest("www.example", "/static/a.css", "GET", new MatchedFields(headers, default))
        );
        Assert.Same(Route.None, table.Find(request));
        Assert.InRange(request.Looks, 1, 4);
    }

    private static HttpRules Read(string http) =>
        Scenario.Read(ScenarioText.Parse($"levels: [{{ name: edge, capacity: 1MiB }}]\nhttp: {{ {http} }}")).Http;

    private sealed class Counting(IRoutable request) : IRoutable
    {
        public int Looks { get; private set; }

        public ReadOnlySpan<string> ValuesOf(Subject subject)
        {
            Looks++;
            return request.ValuesOf(subject);
        }
    }
}
