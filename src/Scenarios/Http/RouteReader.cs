namespace HierCache.Scenarios.Http;

/// <summary>Reads one entry of <c>http.routes</c>.</summary>
internal static class RouteReader
{
    private const int MaxKeyParts = 16;

    private static readonly string[] CachingKeys = ["ttl", "key", "staleIfError", "compress"];

    // What a ttl with no status applies to: the successes and redirects that RFC 9110 lets a cache guess a lifetime
    // for.
    private static readonly int[] UsualStatuses = [200, 203, 204, 300, 301, 308];

    // They frame the message, belong to one connection, or stop loops.
    private static readonly string[] FixedFields =
    [
        "CDN-Loop",
        "Connection",
        "Content-Encoding",
        "Content-Length",
        "Content-Range",
        "Host",
        "Keep-Alive",
        "Range",
        "TE",
        "Trailer",
        "Transfer-Encoding",
        "Upgrade",
    ];

    public static Route Read(Value entry, IReadOnlyDictionary<string, PoolSettings> origins)
    {
        entry.WithKeys([
            "name",
            "match",
            "origin",
            "cache",
            "ignore",
            .. CachingKeys,
            "requestHeaders",
            "responseHeaders",
        ]);

        // The name is in the entry's path, so it need only be a single value.
        _ = entry["name"]?.Text;

        var isCached = entry["cache"]?.Flag() ?? true;
        if (!isCached && Array.Find(CachingKeys, key => entry[key] is not null) is { } idle)
            throw entry[idle]!.Error("it has no effect beside cache: false");

        Ignorable[] ignored = [.. entry["ignore"]?.OneOrMore.Select(value => value.Choice<Ignorable>()) ?? []];
        if (ignored.Contains(Ignorable.ResponseCacheControl) && entry["ttl"] is null)
            throw entry["ignore"]!.Error("ignoring the origin's lifetimes needs a ttl in their place");

        var match = MatchReader.Read(entry["match"]);
        if (!match.MayHoldForReads && Array.Find(CachingKeys, key => entry[key] is not null) is { } unused)
            throw entry[unused]!.Error("it has no effect here, since only a GET or a HEAD is cached");

        var key = entry["key"]?.WithKeys("ignoreQuery", "sortQuery", "cookies", "headers", "host");
        return new Route(entry.Path, match)
        {
            Origin = ReadOrigin(entry["origin"], origins),
            IsCached = isCached,
            Compresses = entry["compress"]?.Flag() ?? false,
            Ttls = ReadTtls(entry["ttl"]),
            Ignored = ignored,
            UrlRule = ReadUrlRule(key),
            KeyCookies = ReadKeyParts(key?["cookies"], ReadCookieName),
            KeyHeaders = ReadKeyParts(key?["headers"], value => HttpText.FieldName(value, value.Text)),
            StaleIfError = entry["staleIfError"]?.Seconds() ?? 0,
            RequestHeaders = ReadEdits(entry["requestHeaders"]),
            ResponseHeaders = ReadEdits(entry["responseHeaders"]),
        };
    }

    private static PoolSettings? ReadOrigin(Value? name, IReadOnlyDictionary<string, PoolSettings> origins)
    {
        if (name is null)
            return null;
        if (origins.Count == 0)
            throw name.Error($"there is no origin named '{name.Text}'. List it under http.origins");
        return origins.GetValueOrDefault(name.Text) ?? origins[name.Choice(origins.Keys)];
    }

    private static Dictionary<int, double> ReadTtls(Value? ttl)
    {
        if (ttl is null)
            return [];
        if (ttl.Node is not Mapping)
            return UsualStatuses.ToDictionary(status => status, _ => ttl.Seconds());

        // Classes such as 4xx come first, so that a status of its own replaces them.
        var ttls = new Dictionary<int, double>();
        foreach (var (key, value) in ttl.Entries.OrderBy(entry => char.IsAsciiDigit(entry.Key.LastOrDefault())))
        {
            foreach (var status in StatusesOf(key, value))
                ttls[status] = value.Seconds();
        }

        return ttls;
    }

    private static IEnumerable<int> StatusesOf(string key, Value source)
    {
        if (key is [>= '2' and <= '5' and var digit, 'x', 'x'])
            return Enumerable.Range(100 * (digit - '0'), 100);
        if (!int.TryParse(key, out var status) || status is < 200 or > 599)
            throw source.Error($"'{key}' is not a status from 200 to 599, or a class such as 4xx");
        if (status is 206 or 304 or 401 or 407 or 412 or 416)
            throw source.Error($"a {status} answers one request, and is never stored. Ranges are served from a 200");
        return [status];
    }

    private static UrlRule ReadUrlRule(Value? key)
    {
        var ignored = key?["ignoreQuery"]?.OneOrMore.Select(ReadParameterName) ?? [];
        var rule = new UrlRule(
            string.Join('&', ignored.Order(StringComparer.Ordinal)),
            key?["sortQuery"]?.Flag() ?? false,
            key?["host"]?.Flag() ?? true
        );
        return rule == UrlRule.AsAsked ? UrlRule.AsAsked : rule;
    }

    private static string ReadParameterName(Value value) =>
        value.Text.AsSpan().ContainsAny("&=?, ") || value.Text is "true" or "false"
            ? throw value.Error("expected a parameter's name, a list such as [fbclid, utm_*], or '*' for all")
            : value.Text;

    private static string ReadCookieName(Value value) =>
        value.Text.Contains('*')
            ? throw value.Error("a cookie in the key cannot have a wildcard. For all cookies, write headers: [Cookie]")
            : HttpText.Token(value, value.Text, "a cookie's name");

    private static string[] ReadKeyParts(Value? list, Func<Value, string> read)
    {
        if (list?.OneOrMore.Count > MaxKeyParts)
            throw list.Error($"the limit is {MaxKeyParts}");
        return [.. list?.OneOrMore.Select(read) ?? []];
    }

    private static HeaderEdits ReadEdits(Value? edits)
    {
        if (edits is null)
            return HeaderEdits.None;

        edits.WithKeys("set", "remove");
        var set = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in edits["set"]?.Entries ?? [])
        {
            if (value.Text is ['$', >= 'a' and <= 'z', ..] && !value.Text.Contains(' '))
                throw value.Error("there are no variables: a header can be set only to fixed text");
            if (!set.TryAdd(EditableName(value, name), HttpText.FieldValue(value, value.Text)))
                throw value.Error("it is set twice");
        }

        var removed = edits["remove"]?.OneOrMore.Select(value => EditableName(value, value.Text)) ?? [];
        return new HeaderEdits(set, removed.ToHashSet(StringComparer.OrdinalIgnoreCase));
    }

    private static string EditableName(Value source, string name)
    {
        if (!FixedFields.Contains(name, StringComparer.OrdinalIgnoreCase))
            return HttpText.FieldName(source, name);

        var hint = name.Equals("Host", StringComparison.OrdinalIgnoreCase) ? ". See --preserve-host" : "";
        throw source.Error($"a route cannot change {name}{hint}");
    }
}
