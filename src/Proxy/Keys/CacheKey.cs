using System.Text;
using HierCache.Workloads.Traces;

namespace HierCache.Proxy.Keys;

/// <summary>
/// What copies are stored, collapsed and purged by. All variants of a URL, and both schemes, share it.
/// </summary>
/// <param name="Hash">The key that a replay of the access log gives the same URL.</param>
/// <param name="Host">In lower case, without a default port.</param>
/// <param name="Target">The path and query.</param>
internal readonly record struct CacheKey(ulong Hash, string Host, string Target)
{
    public static CacheKey Of(string host, string target)
    {
        host = ObjectKey.NormalizeHost(host);
        return new CacheKey(ObjectKey.OfUrl(host, target), host, target);
    }

    /// <summary>The key of a URL that an operator typed. Null if it is not a whole http or https URL.</summary>
    public static CacheKey? OfUrl(string? url)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var parsed) || parsed.Scheme is not ("http" or "https"))
            return null;

        var name = parsed.HostNameType == UriHostNameType.Dns ? parsed.IdnHost : parsed.Host;
        var host = parsed.IsDefaultPort ? name : $"{name}:{parsed.Port}";

        // The target is taken as written, except for what a client would have had to percent-encode.
        var target = RequestTarget.OriginForm(url.Split('#')[0]);
        return Of(host, string.Concat(target.EnumerateRunes().Select(EscapeIfNeeded)));
    }

    /// <summary>The URL for logs and pages. A query may hold secrets.</summary>
    public string WithoutQuery()
    {
        var query = Target.IndexOf('?');
        return string.Concat(Host, query < 0 ? Target : Target.AsSpan(0, query));
    }

    public override int GetHashCode() => Hash.GetHashCode();

    public override string ToString() => Host + Target;

    private static string EscapeIfNeeded(Rune letter) =>
        letter.Value is > ' ' and < 127 ? letter.ToString() : Uri.EscapeDataString(letter.ToString());
}
