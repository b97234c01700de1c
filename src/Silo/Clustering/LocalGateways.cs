using System.Net;
using HierCache.Silo.Commands;
using Orleans.Messaging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// The gateways of this machine's cluster. If a port is given, or the file lists no active silo, it is the one gateway
/// of a silo that stands alone.
/// </summary>
internal sealed class LocalGateways(SiloFile file, int? port) : IGatewayListProvider
{
    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(1);

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    public async Task<IList<Uri>> GetGateways()
    {
        if (port is null && file.Exists)
        {
            var table = await file.ReadAsync();
            var active = table.Rows.FindAll(row => row.Status == SiloStatus.Active);
            if (active.Count > 0)
                return active.ConvertAll(GatewayOf);
        }

        var standalone = new IPEndPoint(IPAddress.Loopback, port ?? SiloOptions.DefaultGatewayPort);
        return [standalone.ToGatewayUri()];
    }

    private static Uri GatewayOf(SiloRow row)
    {
        var address = SiloAddress.FromParsableString(row.Address).Endpoint.Address;
        return new IPEndPoint(address, row.GatewayPort).ToGatewayUri();
    }
}
