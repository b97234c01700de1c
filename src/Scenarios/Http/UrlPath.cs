using System.Text.RegularExpressions;

namespace HierCache.Scenarios.Http;

/// <summary>The path that routes match, so that another spelling of a URL cannot slip past one or into one.</summary>
internal static partial class UrlPath
{
    /// <summary>Without the query, with escapes decoded, and with runs of slashes made one.</summary>
    public static string Normalize(string target)
    {
        var query = target.IndexOf('?');
        var path = query < 0 ? target : target[..query];
        if (path.Contains('%'))
            path = Uri.UnescapeDataString(path);
        return path.Contains("//", StringComparison.Ordinal) ? Slashes().Replace(path, "/") : path;
    }

    /// <summary>
    /// Whether a normalised path has a segment such as <c>..</c>. Origins resolve those in different ways, so
    /// <c>/static/../account</c> may be under either.
    /// </summary>
    public static bool IsAmbiguous(string path) => DotSegment().IsMatch(path);

    [GeneratedRegex("//+")]
    private static partial Regex Slashes();

    [GeneratedRegex(@"[/\\]\.\.?(?:[/\\;]|$)")]
    private static partial Regex DotSegment();
}
