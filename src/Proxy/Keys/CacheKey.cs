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
    private const int MaxStackBytes = 1024;

    public static CacheKey Of(string host, string target)
    {
        host = NormalizeHost(host);
        var maxBytes = Encoding.UTF8.GetMaxByteCount(host.Length + target.Length);
        var bytes = maxBytes <= MaxStackBytes ? stackalloc byte[maxBytes] : new byte[maxBytes];
        var hostLength = Encoding.UTF8.GetBytes(host, bytes);
        var targetLength = Encoding.UTF8.GetBytes(target, bytes[hostLength..]);
        var hash = ObjectKey.OfUrl(bytes[..hostLength], bytes.Slice(hostLength, targetLength));
        return new CacheKey(hash, host, target);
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

    public static string NormalizeHost(string host)
    {
        if (host.EndsWith(":80", StringComparison.Ordinal))
            host = host[..^3];
        else if (host.EndsWith(":443", StringComparison.Ordinal))
            host = host[..^4];
        return host.AsSpan().ContainsAnyInRange('A', 'Z') ? host.ToLowerInvariant() : host;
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
