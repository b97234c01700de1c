namespace HierCache.Scenarios.Http;

/// <summary>A request, for matching. Cookies are split only if a route asks for them.</summary>
internal sealed class RoutedRequest(string host, string target, string method, IFields fields) : IRoutable
{
    private readonly string _hostAndPort = host;
    private readonly string _host = WithoutPort(host).TrimEnd('.');
    private readonly string _path = UrlPath.Normalize(target);
    private readonly string _method = method;
    private string[]? _cookies;

    public bool HasAmbiguousPath => UrlPath.IsAmbiguous(_path);

    public ReadOnlySpan<string> ValuesOf(Subject subject) =>
        subject.Part switch
        {
            RequestPart.Host => new ReadOnlySpan<string>(in _host),
            RequestPart.HostAndPort => new ReadOnlySpan<string>(in _hostAndPort),
            RequestPart.Path => new ReadOnlySpan<string>(in _path),
            RequestPart.Method => new ReadOnlySpan<string>(in _method),
            RequestPart.Cookie => CookiePairs(),
            _ => HeaderValue(subject.Header),
        };

    private static string WithoutPort(string host) =>
        host.LastIndexOf(':') is var colon && colon > host.LastIndexOf(']') ? host[..colon] : host;

    private string[] CookiePairs()
    {
        _cookies ??= Array.ConvertAll(Cookies.Split(fields["cookie"]), cookie => $"{cookie.Name}={cookie.Value}");
        return _cookies;
    }

    private string[] HeaderValue(string name) => fields[name] is { } value ? [value] : [];
}
