using HierCache.Proxy.Clients;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Routing;

/// <summary>
/// A client's fields as routes may go by them: without what is not believed, or will not reach the origin.
/// </summary>
internal sealed class MatchedFields(IHeaderDictionary headers, ClientAddress address) : IFields
{
    /// <summary>The name must be in lower case.</summary>
    public string? this[string name] =>
        name switch
        {
            "x-forwarded-for" => address.Client,
            "x-forwarded-host" => address.Host,
            "x-forwarded-proto" => address.IsSecure ? "https" : "http",
            "forwarded" => null,
            not "upgrade" when HopByHop.IsListed(name, Field.Join(headers.Connection)) => null,
            "cookie" => headers.Cookie.Count == 0 ? null : string.Join(';', headers.Cookie.ToArray()),
            _ => Field.Join(headers[name]),
        };
}
