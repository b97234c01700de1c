using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;

namespace HierCache.Silo.Admin;

/// <summary>The body of <c>POST /api/purge</c>.</summary>
internal sealed record PurgeRequest(string? Url, bool Prefix)
{
    /// <summary>The target is taken as written, but for what a client would have had to percent-encode. Null if it is not a whole URL.</summary>
    public Resource? ToResource() =>
        Uri.TryCreate(Url, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? Resources.Of(
                url.IsDefaultPort ? HostOf(url) : $"{HostOf(url)}:{url.Port}",
                string.Concat(
                    ClientRequest
                        .OriginForm(Url.Split('#')[0])
                        .EnumerateRunes()
                        .Select(letter =>
                            letter.Value is > ' ' and < 127 ? $"{letter}" : Uri.EscapeDataString($"{letter}")
                        )
                )
            )
            : null;

    private static string HostOf(Uri url) => url.HostNameType == UriHostNameType.Dns ? url.IdnHost : url.Host;
}
