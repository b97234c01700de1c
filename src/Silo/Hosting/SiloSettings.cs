using System.Net;
using HierCache.Silo.Admin;
using HierCache.Silo.Clustering;
using HierCache.Silo.Logging;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Hosting;

internal sealed record SiloSettings(
    ClusterAccess Cluster,
    IPAddress Address,
    int SiloPort,
    int GatewayPort,
    Listener Admin
)
{
    public long MemoryBudget { get; init; }

    public LogLevel LogLevel { get; init; } = LogLevel.Warning;

    public LogStyle LogStyle { get; init; }

    public AdminToken? Token { get; init; }

    /// <summary>For https addresses: the certificate and its intermediates.</summary>
    public HttpsCertificate? Certificate { get; init; }

    /// <summary>Where other silos connect.</summary>
    public IPEndPoint SiloEndpoint => new(Address, SiloPort);

    /// <summary>Where consoles connect.</summary>
    public IPEndPoint GatewayEndpoint => new(Address, GatewayPort);
}
