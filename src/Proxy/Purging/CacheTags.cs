using System.Text;
using System.Text.RegularExpressions;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Purging;

/// <summary>The names by which an origin groups responses, so that one purge takes them all. Case matters.</summary>
internal static partial class CacheTags
{
    public const int MaxCount = 1000;
    public const int MaxLength = 1024;

    public const string Limits = "at most 1,000 tags of at most 1,024 bytes each";

    private const StringSplitOptions Trimmed = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    /// <summary>From the fields of Fastly, Cloudflare, Varnish and RFC 9875, each with its own separators.</summary>
    public static string[] Of(IFields fields)
    {
        if (!AreNamedIn(fields))
            return [];

        // Several lines of one field are joined by commas, so a comma always separates.
        var spaced = $"{fields["Surrogate-Key"]} {fields["xkey"]}".Split([' ', '\t', ','], Trimmed);
        var listed = Fields.SplitList(fields["Cache-Tag"]);
        return [.. spaced.Union(listed).Union(OfGroups(fields["Cache-Groups"]))];
    }

    public static bool AreNamedIn(IFields fields) =>
        (fields["Surrogate-Key"] ?? fields["Cache-Tag"] ?? fields["xkey"] ?? fields["Cache-Groups"]) is not null;

    /// <summary>The strings of a structured list (RFC 9651), without their parameters.</summary>
    public static IEnumerable<string> OfGroups(string? value) =>
        from member in Fields.SplitQuotedList(value ?? "")
        let quoted = QuotedString().Match(member)
        where quoted.Success
        select Escape().Replace(quoted.Groups[1].Value, "$1");

    public static bool AreWithinLimits(IReadOnlyCollection<string> tags) =>
        tags.Count <= MaxCount && tags.All(tag => tag.Length <= MaxLength);

    /// <summary>A tag that an operator typed, as a field has it: a character for each byte of its UTF-8.</summary>
    public static string AsInFields(string tag) => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(tag));

    public static string AsText(string tag) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(tag));

    [GeneratedRegex("""^"((?:[^"\\]|\\.)*)"(?:;|$)""", RegexOptions.NonBacktracking)]
    private static partial Regex QuotedString();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
