namespace HierCache.Proxy.Keys;

internal static class RequestTarget
{
    /// <summary>The path and query of a target, which may be a whole URL (RFC 9112 section 3.2).</summary>
    public static string OriginForm(string target)
    {
        if (target.StartsWith('/'))
            return target;

        var scheme = target.IndexOf("://", StringComparison.Ordinal);
        var start = scheme > 0 ? target.IndexOfAny(['/', '?'], scheme + 3) : -1;
        if (start < 0)
            return "/";
        return target[start] == '?' ? "/" + target[start..] : target[start..];
    }
}
