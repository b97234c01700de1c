using System.Net;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios.Http;

/// <summary>The scenario's <c>http</c> section.</summary>
/// <param name="TrustedProxies">Whose word on the client, the scheme and the host is believed.</param>
/// <param name="Origins">Each is named by some route.</param>
/// <param name="Routes">The first that matches a request applies to it.</param>
internal sealed record HttpRules(IPNetwork[] TrustedProxies, PoolSettings[] Origins, RouteTable Routes)
{
    public const long DefaultSlice = TraceOptions.DefaultSlice;

    public static readonly HttpRules None = new([], [], RouteTable.Empty);

    /// <summary>The size of the pieces in which large objects are fetched and kept. Null if they are not.</summary>
    public long? Slice { get; init; } = DefaultSlice;

    public bool Trusts(IPAddress? address)
    {
        foreach (var network in TrustedProxies)
        {
            if (address is not null && network.Contains(address))
                return true;
        }

        return false;
    }
}
