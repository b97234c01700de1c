using System.Net;
using HierCache.Proxy.Purging;
using HierCache.Silo.Journals;
using HierCache.Silo.Logging;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Messaging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// The silos of this machine, which meet through a <see cref="SiloFile"/>. A console that is given a gateway port
/// connects there, and does not read the file.
/// </summary>
internal sealed class FileMembership(int? gatewayPort) : Membership
{
    // Reading the file is cheap, and it is how a silo's death is noticed at once.
    public override TimeSpan RefreshPeriod => TimeSpan.FromSeconds(1);

    public override IPurgeJournal OpenJournal(string clusterId) =>
        new FileJournal(Path.Combine(SiloFile.FolderOf(clusterId), "purges"), TimeProvider.System);

    public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint) =>
        silo.Services.AddSingleton<IMembershipTable>(services =>
        {
            var self = services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
            var logs = services.GetRequiredService<ILoggerFactory>();
            return new FileMembershipTable(new SiloFile(clusterId) { Warn = logs.AnnounceWarning }, self);
        });

    public override void Configure(IClientBuilder client, string clusterId)
    {
        var gateways = new LocalGateways(new SiloFile(clusterId), gatewayPort);
        client.Services.AddSingleton<IGatewayListProvider>(gateways);
    }

    public override string ToString() => gatewayPort is null ? "localhost" : $"localhost:{gatewayPort}";
}
