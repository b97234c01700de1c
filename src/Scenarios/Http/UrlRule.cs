namespace HierCache.Scenarios.Http;

/// <summary>How a URL becomes a cache key. Applied to a key that it has made, it changes nothing.</summary>
/// <param name="IgnoredParameters">The patterns of the query parameters to leave out, joined by <c>&amp;</c>.</param>
/// <param name="SortsQuery">By name. Parameters of one name keep their order, which may matter.</param>
/// <param name="KeepsHost">If not, all hosts share <see cref="AnyHost"/>.</param>
internal sealed record UrlRule(string IgnoredParameters = "", bool SortsQuery = false, bool KeepsHost = true)
{
    public const string AnyHost = "*";

    public static readonly UrlRule AsAsked = new();

    private readonly Wildcard[] _ignored =
    [
        .. IgnoredParameters.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(text => new Wildcard(text)),
    ];

    public bool ChangesQuery => SortsQuery || _ignored.Length > 0;

    public static IEnumerable<string> ParameterNames(string target) =>
        target.Split('?', 2) is [_, var query] ? query.Split('&').Select(NameOf) : [];

    public string HostOf(string host) => KeepsHost ? host : AnyHost;

    public string TargetOf(string target)
    {
        var mark = ChangesQuery ? target.IndexOf('?') : -1;
        if (mark < 0)
            return target;

        var kept = target[(mark + 1)..].Split('&', StringSplitOptions.RemoveEmptyEntries).Where(IsKept);
        var query = string.Join('&', SortsQuery ? kept.OrderBy(NameOf, StringComparer.Ordinal) : kept);
        return query.Length == 0 ? target[..mark] : string.Concat(target.AsSpan(0, mark + 1), query);
    }

    public bool Equals(UrlRule? other) =>
        other is not null
        && (IgnoredParameters, SortsQuery, KeepsHost) == (other.IgnoredParameters, other.SortsQuery, other.KeepsHost);

    public override int GetHashCode() => HashCode.Combine(IgnoredParameters, SortsQuery, KeepsHost);

    private static string NameOf(string parameter) => Uri.UnescapeDataString(parameter.Split('=', 2)[0]);

    // Some origins split at a semicolon too, and would find a parameter in "utm_id=1;page=2" that is not in the key.
    private bool IsKept(string parameter)
    {
        var name = NameOf(parameter);
        return !Array.Exists(_ignored, pattern =>
            pattern.Text == "*" || (pattern.Matches(name) && !parameter.Contains(';'))
        );
    }
}
