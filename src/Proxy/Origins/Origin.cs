using HierCache.Proxy.Keys;
using HierCache.Workloads.Traces;

namespace HierCache.Proxy.Origins;

/// <summary>One origin server, and the translation between its URLs and the site's.</summary>
internal sealed class Origin(Uri address, ServerHealth health)
{
    /// <summary>Tells <see cref="OriginGate"/> whose health a request shows.</summary>
    public static readonly HttpRequestOptionsKey<ServerHealth> HealthOption = new(nameof(ServerHealth));

    private static readonly UriCreationOptions AsWritten = new()
    {
        DangerousDisablePathAndQueryCanonicalization = true,
    };

    /// <summary>The scheme, host and port.</summary>
    public string Prefix { get; } = PrefixOf(address);

    public ServerHealth Health => health;

    public static string PrefixOf(Uri address) => address.GetLeftPart(UriPartial.Authority);

    /// <summary>The fields whose value is a URL that the origin may have made from its own address.</summary>
    public static bool HoldsUrl(string field) =>
        field.Equals("Location", StringComparison.OrdinalIgnoreCase)
        || field.Equals("Content-Location", StringComparison.OrdinalIgnoreCase)
        || field.Equals("Refresh", StringComparison.OrdinalIgnoreCase);

    /// <summary>The target goes on exactly as the client wrote it.</summary>
    public void Address(HttpRequestMessage message, CacheRequest request, bool preserveHost)
    {
        message.RequestUri = new Uri(Prefix + request.Target, AsWritten);
        message.Options.Set(HealthOption, health);
        message.Headers.Remove("Host");
        if (preserveHost)
            message.Headers.TryAddWithoutValidation("Host", request.Host);
    }

    /// <summary>Puts the site's address in place of the origin's own, in a field that <see cref="HoldsUrl"/>.</summary>
    public string ToPublic(string value, CacheRequest request)
    {
        var start = StartOfUrl(value);
        var slashes = value.IndexOf("//", start, StringComparison.Ordinal);
        if (slashes < 0)
            return value;

        var end = value.IndexOfAny(['/', '?', '#', '\'', '"'], slashes + 2);
        end = end < 0 ? value.Length : end;
        var authority = slashes == start ? $"{address.Scheme}:{value[start..end]}" : value[start..end];
        if (!Uri.TryCreate(authority, UriKind.Absolute, out var named) || !IsOwn(named))
            return value;

        // Where the site has the origin's name, the origin means what it says. Without a Host there is no other name.
        if (request.Host == "" || ObjectKey.NormalizeHost(named.Authority) == request.Host)
            return value;

        // An origin that names another scheme than its own is sending the client there.
        var clientScheme = request.IsSecure ? "https" : "http";
        var scheme = named.Scheme == address.Scheme ? clientScheme : named.Scheme;
        return $"{value[..start]}{scheme}://{request.Host}{value[end..]}";
    }

    // Refresh has the form "5; url=...", and the URL may be quoted.
    private static int StartOfUrl(string value)
    {
        var mark = value.Length > 0 && char.IsAsciiDigit(value[0]) ? value.IndexOf('=') : -1;
        return mark < 0 ? 0 : value.Length - value.AsSpan(mark + 1).TrimStart(" '\"").Length;
    }

    private bool IsOwn(Uri url) =>
        url is { Scheme: "http" or "https", PathAndQuery: "/" }
        && url.IdnHost == address.IdnHost
        && (url.Port == address.Port || url.IsDefaultPort);
}
