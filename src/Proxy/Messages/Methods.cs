namespace HierCache.Proxy.Messages;

internal static class Methods
{
    /// <summary>Whether a request with this method changes nothing at the origin (RFC 9110 section 9.2.1).</summary>
    public static bool IsSafe(string method) => method is "GET" or "HEAD" or "OPTIONS" or "TRACE" or "CONNECT";

    /// <summary>RFC 9110 section 9.2.2.</summary>
    public static bool IsIdempotent(string method) => IsSafe(method) || method is "PUT" or "DELETE";
}
