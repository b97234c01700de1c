using System.Text.RegularExpressions;

namespace HierCache.Proxy.Freshness;

/// <summary>The directives of <c>Cache-Control</c> (RFC 9111 section 5.2) or <c>CDN-Cache-Control</c> (RFC 9213).</summary>
internal sealed partial class CacheControl
{
    public static readonly CacheControl None = new();

    private const double LargestDelta = 1L << 31;

    private readonly Dictionary<string, string?> _directives = [];

    /// <summary>Of a repeated directive, the first counts.</summary>
    public static CacheControl Parse(string? value)
    {
        if (string.IsNullOrEmpty(value))
            return None;
        var parsed = new CacheControl();
        foreach (var (name, argument) in Members(value))
            parsed._directives.TryAdd(
                name.ToLowerInvariant(),
                argument is ['"', .. var quoted, '"'] ? quoted : argument
            );
        return parsed;
    }

    /// <summary>A structured dictionary, in which the last of a repeated key counts. Null if it is absent, empty or invalid, and so to be ignored.</summary>
    public static CacheControl? ParseTargeted(string? value)
    {
        var parsed = new CacheControl();
        foreach (var (name, argument) in Members(value ?? ""))
        {
            if (!StructuredMember().IsMatch(argument is null ? name : $"{name}={argument}"))
                return null;
            if (argument?.Split(';')[0] is var bare && bare == "?0")
                parsed._directives.Remove(name.Split(';')[0]);
            else
                parsed._directives[name.Split(';')[0]] = bare;
        }

        return parsed._directives.Count > 0 ? parsed : null;
    }

    /// <summary>Delta-seconds; null for anything but digits.</summary>
    public static double? Delta(string? text) =>
        text is { Length: > 0 } && text.All(char.IsAsciiDigit) ? Math.Min(double.Parse(text), LargestDelta) : null;

    public bool Has(string name) => _directives.ContainsKey(name);

    /// <summary>Null if the directive is absent. One whose number cannot be read counts as 0, which is the safe side of each.</summary>
    public double? Seconds(string name, double bare = 0) =>
        _directives.TryGetValue(name, out var argument)
            ? argument is null
                ? bare
                : Delta(argument) ?? 0
            : null;

    private static IEnumerable<(string Name, string? Argument)> Members(string value)
    {
        var start = 0;
        var quoted = false;
        for (var at = 0; at <= value.Length; at++)
        {
            if (at == value.Length || (value[at] == ',' && !quoted))
            {
                if (value[start..at].Trim().Split('=', 2) is [{ Length: > 0 } name, .. var rest])
                    yield return (name.TrimEnd(), rest.FirstOrDefault());
                start = at + 1;
            }
            else if (quoted && value[at] == '\\' && at + 1 < value.Length)
            {
                at++;
            }
            else
            {
                quoted ^= value[at] == '"';
            }
        }
    }

    [GeneratedRegex(
        """^[a-z*][a-z0-9_.*-]*(=("([^"\\]|\\.)*"|[A-Za-z0-9*?:-][^ ",;]*))?(;.*)?$""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex StructuredMember();
}
