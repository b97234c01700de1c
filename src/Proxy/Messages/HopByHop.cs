using System.Collections.Frozen;

namespace HierCache.Proxy.Messages;

/// <summary>The fields that are meant for one connection only (RFC 9110 section 7.6.1, RFC 9111 section 3.1).</summary>
internal static class HopByHop
{
    private static readonly FrozenSet<string> Names = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Alt-Svc",
        "Connection",
        "HTTP2-Settings",
        "Keep-Alive",
        "Proxy-Authenticate",
        "Proxy-Authentication-Info",
        "Proxy-Authorization",
        "Proxy-Connection",
        "TE",
        "Trailer",
        "Transfer-Encoding",
        "Upgrade"
    );

    /// <param name="name">A field's name.</param>
    /// <param name="connection">The message's <c>Connection</c> field, which can name more such fields.</param>
    public static bool Includes(string name, string? connection) => Names.Contains(name) || IsListed(name, connection);

    public static bool IsListed(string name, ReadOnlySpan<char> connection)
    {
        foreach (var member in connection.Split(','))
        {
            if (connection[member].Trim().Equals(name, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }
}
