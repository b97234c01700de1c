using System.Text;

namespace HierCache.Scenarios.Http;

/// <summary>What a route takes no notice of. The cookies are also removed.</summary>
internal enum Ignorable
{
    RequestCacheControl,
    ResponseCacheControl,
    Cookie,
    SetCookie,
}

/// <summary>Fields to set and to remove. Names are compared in any case.</summary>
internal sealed record HeaderEdits(IReadOnlyDictionary<string, string> Set, IReadOnlySet<string> Removed)
{
    public static readonly HeaderEdits None = new(new Dictionary<string, string>(), new HashSet<string>());

    public bool IsEmpty => Set.Count == 0 && Removed.Count == 0;
}

/// <summary>One entry of <c>http.routes</c>: how the requests that it matches are treated.</summary>
/// <param name="Name">Its path in the scenario. Null for <see cref="None"/>.</param>
/// <param name="Match">Which requests.</param>
internal sealed record Route(string? Name, RouteMatch Match)
{
    /// <summary>For a request that matches no route: HTTP's own rules.</summary>
    public static readonly Route None = new(Name: null, new RouteMatch([]));

    /// <summary>Null for that of <c>--origin</c>.</summary>
    public PoolSettings? Origin { get; init; }

    public bool Compresses { get; init; }

    public bool IsCached { get; init; } = true;

    /// <summary>Seconds, by status, for a response that states no lifetime.</summary>
    public IReadOnlyDictionary<int, double> Ttls { get; init; } = new Dictionary<int, double>();

    public Ignorable[] Ignored { get; init; } = [];

    public UrlRule UrlRule { get; init; } = UrlRule.AsAsked;

    public string[] KeyCookies { get; init; } = [];

    public string[] KeyHeaders { get; init; } = [];

    /// <summary>Seconds.</summary>
    public double StaleIfError { get; init; }

    public HeaderEdits RequestHeaders { get; init; } = HeaderEdits.None;

    public HeaderEdits ResponseHeaders { get; init; } = HeaderEdits.None;

    /// <summary>
    /// Its conditions on what is not in the URL, as text. They go into the key: one URL may match several routes, and
    /// what was fetched under one must not be served under another.
    /// </summary>
    public string Scope { get; } =
        string.Join(
            ' ',
            from condition in Match.Clauses.SelectMany(clause => clause)
            where condition.Subject.Part is RequestPart.Header or RequestPart.Cookie
            select $"{condition.Subject.Header}:{condition.Pattern}"
        );

    public bool Ignores(Ignorable what) => Ignored.Contains(what);

    /// <summary>Whether the origin gets the client's own field. What the route sets is the same for everyone.</summary>
    public bool PassesOn(string field) =>
        !RequestHeaders.Set.ContainsKey(field) && !RequestHeaders.Removed.Contains(field);

    /// <summary>Whether a GET's cookies could tell the origin more than its key holds.</summary>
    public bool MaySendUnkeyedCookies =>
        PassesOn("Cookie")
        && !Ignores(Ignorable.Cookie)
        && !KeyHeaders.Contains("Cookie", StringComparer.OrdinalIgnoreCase);

    public bool HasCookieOutsideKey(IFields fields) =>
        MaySendUnkeyedCookies
        && fields["Cookie"] is { } cookies
        && (KeyCookies.Length == 0 || Cookies.Split(cookies).Any(cookie => !KeyCookies.Contains(cookie.Name)));

    /// <summary>A 206 or a 304 stands for a 200.</summary>
    public double? TtlFor(int status) =>
        Ttls.TryGetValue(status is 206 or 304 ? 200 : status, out var seconds) ? seconds : null;

    /// <summary>
    /// What it adds to a request's key beside the URL, or null. There is a line for each part. No value can hold a line
    /// break, so two different requests never give the same text.
    /// </summary>
    public string? PartitionOf(IFields fields)
    {
        // Without the host, two sites' origins could fill one key.
        var scope = UrlRule.KeepsHost ? Scope : Scope + Origin?.Name;
        if (scope.Length + KeyCookies.Length + KeyHeaders.Length == 0)
            return null;

        var text = new StringBuilder(scope);
        if (KeyCookies.Length > 0)
        {
            var cookies = Cookies.Split(fields["Cookie"]).ToLookup(cookie => cookie.Name, cookie => cookie.Value);
            foreach (var name in KeyCookies)
                text.Append($"\n{name}").AppendJoin("", cookies[name].Select(value => $";{value}"));
        }

        foreach (var name in KeyHeaders)
            text.Append(fields[name] is { } value ? $"\n{name}:{value}" : $"\n{name}");
        return text.ToString();
    }
}
