using System.Text.RegularExpressions;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Freshness;

/// <summary>The directives that take no number.</summary>
[Flags]
internal enum Directive
{
    None = 0,
    NoCache = 1,
    NoStore = 2,
    Private = 4,
    Public = 8,
    MustRevalidate = 16,
    ProxyRevalidate = 32,
    MustUnderstand = 64,
    OnlyIfCached = 128,
    NoTransform = 256,

    /// <summary>The proxy's own, which no field can give: a copy of any age will do.</summary>
    AnyAge = 512,
}

/// <summary>
/// The directives of <c>Cache-Control</c> (RFC 9111 section 5.2) or <c>CDN-Cache-Control</c> (RFC 9213).
/// </summary>
internal sealed partial class CacheControl
{
    public static readonly CacheControl None = new();

    private const double MaxDeltaSeconds = 1L << 31;

    private Directive _flags;

    /// <summary>Whether they came from <c>CDN-Cache-Control</c>, which overrides <c>Expires</c> too.</summary>
    public bool IsTargeted { get; private init; }

    public double? MaxAge { get; private set; }

    public double? SharedMaxAge { get; private set; }

    public double? MinFresh { get; private set; }

    public double? MaxStale { get; private set; }

    public double? StaleWhileRevalidate { get; private set; }

    public double? StaleIfError { get; private set; }

    public static CacheControl OfRequest(IFields fields) =>
        Parse(fields["Cache-Control"] ?? (fields["Pragma"] is "no-cache" ? "no-cache" : null));

    public static CacheControl OfResponse(IFields fields) =>
        ParseTargeted(fields["CDN-Cache-Control"]) ?? Parse(fields["Cache-Control"]);

    /// <summary>Reads delta-seconds. Null for anything but digits.</summary>
    public static double? ParseSeconds(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty || text.ContainsAnyExceptInRange('0', '9'))
            return null;
        return Math.Min(double.Parse(text), MaxDeltaSeconds);
    }

    /// <summary>Whether it has any of these.</summary>
    public bool Has(Directive directives) => (_flags & directives) != 0;

    public CacheControl With(Directive directive)
    {
        var copy = (CacheControl)MemberwiseClone();
        copy._flags |= directive;
        return copy;
    }

    /// <summary>A request's directives, without those that limit a copy's age.</summary>
    public CacheControl ForAnyAge() => new() { _flags = Directive.AnyAge | (_flags & Directive.OnlyIfCached) };

    private static CacheControl Parse(string? value)
    {
        if (string.IsNullOrEmpty(value))
            return None;

        var parsed = new CacheControl();
        foreach (var (name, argument) in Members(value))
            parsed.Add(name.ToLowerInvariant(), argument is ['"', .. var quoted, '"'] ? quoted : argument);
        return parsed;
    }

    /// <summary>
    /// A structured dictionary, in which the last of a repeated key counts. Null if it is to be ignored.
    /// </summary>
    private static CacheControl? ParseTargeted(string? value)
    {
        if (value is null)
            return null;

        var members = new Dictionary<string, string?>();
        foreach (var (name, argument) in Members(value))
        {
            if (!StructuredMember().IsMatch(argument is null ? name : $"{name}={argument}"))
                return null;
            members[name.Split(';')[0]] = argument?.Split(';')[0];
        }

        // ?0 is a structured field's false.
        var present = members.Where(member => member.Value != "?0").ToList();
        var parsed = new CacheControl { IsTargeted = true };
        foreach (var (name, argument) in present)
            parsed.Add(name, argument);
        return present.Count > 0 ? parsed : null;
    }

    private static IEnumerable<(string Name, string? Argument)> Members(string value)
    {
        foreach (var member in Fields.SplitQuotedList(value))
        {
            var equals = member.IndexOf('=');
            if (equals > 0)
                yield return (member[..equals].TrimEnd(), member[(equals + 1)..]);
            else if (equals < 0 && member.Length > 0)
                yield return (member, null);
        }
    }

    private static Directive FlagOf(string name) =>
        name switch
        {
            "no-cache" => Directive.NoCache,
            "no-store" => Directive.NoStore,
            "private" => Directive.Private,
            "public" => Directive.Public,
            "must-revalidate" => Directive.MustRevalidate,
            "proxy-revalidate" => Directive.ProxyRevalidate,
            "must-understand" => Directive.MustUnderstand,
            "only-if-cached" => Directive.OnlyIfCached,
            "no-transform" => Directive.NoTransform,
            _ => Directive.None,
        };

    [GeneratedRegex(
        """^[a-z*][a-z0-9_.*-]*(=("([^"\\]|\\.)*"|[A-Za-z0-9*?:-][^ ",;]*))?(;.*)?$""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex StructuredMember();

    // Of a repeated directive, the first counts. A number that cannot be read counts as 0, the safe side of each.
    private void Add(string name, string? argument)
    {
        var seconds = ParseSeconds(argument) ?? 0;
        switch (name)
        {
            case "max-age":
                MaxAge ??= seconds;
                break;
            case "s-maxage":
                SharedMaxAge ??= seconds;
                break;
            case "min-fresh":
                MinFresh ??= seconds;
                break;
            case "max-stale":
                MaxStale ??= argument is null ? double.PositiveInfinity : seconds;
                break;
            case "stale-while-revalidate":
                StaleWhileRevalidate ??= seconds;
                break;
            case "stale-if-error":
                StaleIfError ??= seconds;
                break;
            default:
                _flags |= FlagOf(name);
                break;
        }
    }
}
