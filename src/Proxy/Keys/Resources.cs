using System.Text;
using HierCache.Workloads.Traces;

namespace HierCache.Proxy.Keys;

internal static class Resources
{
    /// <summary>Letter case and a default port make no other host.</summary>
    public static Resource Of(string host, string target)
    {
        host = (
            host.EndsWith(":80", StringComparison.Ordinal) ? host[..^3]
            : host.EndsWith(":443", StringComparison.Ordinal) ? host[..^4]
            : host
        ).ToLowerInvariant();
        var most = 3 * (host.Length + target.Length);
        var bytes = most <= 1024 ? stackalloc byte[most] : new byte[most];
        var hostLength = Encoding.UTF8.GetBytes(host, bytes);
        return new Resource(
            host,
            target,
            ObjectKey.OfUrl(
                bytes[..hostLength],
                bytes.Slice(hostLength, Encoding.UTF8.GetBytes(target, bytes[hostLength..]))
            )
        );
    }
}
