using System.Text;
using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios.Http;

/// <summary>
/// Routes a log's requests as serving would. What the log does not show counts as absent from the request, and the
/// rules that go by it are named in a warning.
/// </summary>
internal sealed class TraceRouter(TraceRoutes routes, Traits traits) : ITraceRouter, IFields
{
    public const string NoUrls = "the workload has no URLs, so http.routes does not count in this result";

    private const int MaxRulesListed = 6;

    private readonly Dictionary<string, int> _headerIndexes = routes
        .Headers.Index()
        .ToDictionary(header => header.Item, header => header.Index, StringComparer.OrdinalIgnoreCase);
    private readonly bool[] _lacksHeader = new bool[routes.Headers.Count];
    private readonly HashSet<Route> _used = new(ReferenceEqualityComparer.Instance);
    private string?[] _headers = [];
    private bool _lacksHost;
    private bool _lacksLifetime;
    private long _personal;

    public IEnumerable<string> Warnings => _used.Count == 0 ? [NoUrls] : UnappliedRules();

    /// <summary>The headers of the entry that is being routed.</summary>
    public string? this[string name] => _headers[_headerIndexes[name]] is { Length: > 0 } value ? value : null;

    public ulong Apply(ref Entry entry)
    {
        if (entry.Request is not { } logged)
            return entry.Key;

        var host = logged.Host == "" ? routes.Host : logged.Host;
        _lacksHost |= host == "";
        _lacksLifetime |= !entry.Ttl.IsKnown && entry.Served?.Purge is null;
        _headers = logged.Headers;
        for (var index = 0; index < _headers.Length; index++)
            _lacksHeader[index] |= _headers[index] is null;

        var request = new RoutedRequest(host, logged.Target, "GET", this);
        var route = routes.Table.Find(request);
        _used.Add(route);
        var urlKey = ObjectKey.OfUrl(route.UrlRule.HostOf(host), route.UrlRule.TargetOf(logged.Target));
        entry.Key = InPartition(urlKey, route);
        if (!route.IsCached || request.HasAmbiguousPath)
            entry.Ttl = Ttl.Uncacheable;
        else if (traits.HasFlag(Traits.Ttls) && route.TtlFor(StatusOf(entry)) is { } seconds && TakesTtl(entry, route))
            entry.Ttl = TtlUnlessPersonal(route, seconds);
        return urlKey;
    }

    private static bool TakesTtl(in Entry entry, Route route) =>
        !entry.IsTtlStated || route.Ignores(Ignorable.ResponseCacheControl);

    private static int StatusOf(in Entry entry) => entry.Status == Entry.NoStatus ? 200 : entry.Status;

    private static bool MatchesOnHost(Route route) =>
        route
            .Match.Clauses.SelectMany(clause => clause)
            .Any(condition =>
                condition is { Subject.Part: RequestPart.Host or RequestPart.HostAndPort, IsTrivial: false }
            );

    private static IEnumerable<string> KeysThatNeedResponses(Route route)
    {
        if (route.Ignored.Any(what => what is not (Ignorable.Cookie or Ignorable.ResponseCacheControl)))
            yield return "ignore";
        if (route.StaleIfError > 0)
            yield return "staleIfError";
        if (route.Compresses)
            yield return "compress";
    }

    /// <summary>No warning if there are no rules.</summary>
    private static IEnumerable<string> Warn(string cause, IEnumerable<string> rules, string advice = "")
    {
        var all = rules.ToList();
        var more = all.Count > MaxRulesListed ? $" and {all.Count - MaxRulesListed:N0} more" : "";
        return all.Count == 0 ? [] : [$"{cause}: {string.Join(", ", all.Take(MaxRulesListed))}{more}{advice}"];
    }

    private Ttl TtlUnlessPersonal(Route route, double seconds)
    {
        var hasCredentials = route.PassesOn("Authorization") && this["Authorization"] is not null;
        if (!hasCredentials && !route.HasCookieOutsideKey(this))
            return Ttl.Of(seconds);

        _personal++;
        return Ttl.Uncacheable;
    }

    private ulong InPartition(ulong key, Route route)
    {
        if (route.PartitionOf(this) is not { } partition)
            return key;
        return SplitMix.Hash(key, ObjectKey.OfName(Encoding.UTF8.GetBytes(partition)));
    }

    private IEnumerable<string> UnappliedRules()
    {
        var all = routes.Table.Routes;
        var used = all.Where(_used.Contains).ToList();
        var byHost = all.Where(route => _lacksHost && MatchesOnHost(route));
        var byHeader = all.SelectMany(route => Unshown(route, "match", TraceRoutes.HeadersMatchedBy(route)));
        var inKey = used.SelectMany(route => Unshown(route, "key", TraceRoutes.HeadersInKeyOf(route)));
        var timed = used.Where(route => route.Ttls.Count > 0 && _lacksLifetime).Select(route => $"{route.Name}.ttl");
        var ttlCause = traits.HasFlag(Traits.Ttls)
            ? "where the log shows no lifetime, these were applied as if the origin stated none"
            : "the log shows no times, so these were not applied";
        var byCookie = used.Where(route => route.Ttls.Count > 0 && route.MaySendUnkeyedCookies)
            .SelectMany(route => Unshown(route, "ttl", ["cookie"]));
        string[] personal =
        [
            $"{_personal:N0} requests count as misses, since a ttl shares nothing with a request that has "
                + "credentials, or a cookie that its route neither ignores nor keys on",
        ];
        var byResponse = used.SelectMany(route => KeysThatNeedResponses(route).Select(key => $"{route.Name}.{key}"));
        return
        [
            .. Warn(
                "these cannot match where the log shows no host",
                byHost.Select(route => $"{route.Name}.match"),
                ". If it is of one site, name that with --set workload.host=NAME"
            ),
            .. Warn(
                "the log does not show the request header in brackets, so these rules take it to be absent",
                byHeader.Concat(inKey).Concat(byCookie)
            ),
            .. _personal > 0 ? personal : [],
            .. Warn(ttlCause, timed),
            .. Warn("a replay has no real responses, so these were not applied", byResponse),
        ];
    }

    private IEnumerable<string> Unshown(Route route, string key, IEnumerable<string> headers)
    {
        var lacking = string.Join(", ", headers.Where(name => _lacksHeader[_headerIndexes[name]]).Distinct());
        return lacking == "" ? [] : [$"{route.Name}.{key} ({lacking})"];
    }
}
