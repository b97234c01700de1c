using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios.Http;

/// <summary>A scenario's routes, for a replay of a log.</summary>
/// <param name="table">The routes.</param>
/// <param name="host">Stands in where the log shows none. May be empty.</param>
/// <param name="text">The <c>http</c> section as written.</param>
internal sealed class TraceRoutes(RouteTable table, string host, string text) : ITraceRoutes
{
    public RouteTable Table => table;

    public string Host => host;

    public string Identity => $"{host}\n{text}";

    public IReadOnlyList<string> Headers { get; } =
    [
        .. table
            .Routes.SelectMany(route =>
                HeadersMatchedBy(route).Concat(HeadersInKeyOf(route)).Concat(HeadersThatBarTtlOf(route))
            )
            .Distinct(),
    ];

    public bool GivesTtls => table.Routes.Any(route => route.Ttls.Count > 0);

    public static IEnumerable<string> HeadersMatchedBy(Route route) =>
        route.Match.Clauses.SelectMany(clause => clause).Select(HeaderOf).Where(name => name != "");

    public static IEnumerable<string> HeadersInKeyOf(Route route)
    {
        var headers = route.KeyHeaders.Select(name => name.ToLowerInvariant());
        return route.KeyCookies.Length > 0 ? headers.Append("cookie") : headers;
    }

    /// <summary>A <c>ttl</c> alone does not share the answer to a request that says who asks.</summary>
    public static IEnumerable<string> HeadersThatBarTtlOf(Route route)
    {
        if (route.Ttls.Count > 0 && route.MaySendUnkeyedCookies)
            yield return "cookie";
        if (route.Ttls.Count > 0 && route.PassesOn("Authorization"))
            yield return "authorization";
    }

    public ITraceRouter Open(Traits traits) => new TraceRouter(this, traits);

    private static string HeaderOf(Condition condition) =>
        condition.Subject.Part == RequestPart.Cookie ? "cookie" : condition.Subject.Header;
}
