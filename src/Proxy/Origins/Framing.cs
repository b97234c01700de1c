using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Finds the responses whose body the HTTP client would misread without a word (RFC 9112 section 6.3).
/// </summary>
internal static class Framing
{
    // The client undoes only "chunked", and the field that names any other coding goes no further than this hop.
    private static readonly string[] Compressions = ["gzip", "x-gzip", "deflate", "compress", "x-compress"];

    /// <summary>What is wrong, or null.</summary>
    public static string? FaultOf(HttpResponseMessage response)
    {
        if (response.Headers.NonValidated.TryGetValues("Transfer-Encoding", out var codings))
        {
            var isCompressed = Fields.SplitList(codings.ToString().ToLowerInvariant()).Any(Compressions.Contains);
            return isCompressed ? "its Transfer-Encoding is a compression, which was not asked for" : null;
        }

        if (
            !response.Content.Headers.NonValidated.TryGetValues("Content-Length", out var lengths)
            || IsLength(lengths.ToString())
        )
            return null;

        // A length that is only repeated is still clear.
        if (Fields.SplitList(lengths.ToString()).Distinct().ToList() is not [var only] || !IsLength(only))
            return "its Content-Length is not one number";
        response.Content.Headers.ContentLength = long.Parse(only);
        return null;
    }

    private static bool IsLength(string text) =>
        long.TryParse(text, System.Globalization.NumberStyles.None, null, out _);
}
