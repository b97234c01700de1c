using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace HierCache.Silo.Clustering;

/// <summary>All that silos and consoles must agree on to form one cluster.</summary>
internal sealed record ClusterAccess(string Id, Membership Membership, MutualTls? Tls = null)
{
    public void Configure(ISiloBuilder silo, IPEndPoint endpoint)
    {
        Membership.Configure(silo, Id, endpoint);
        silo.Services.Configure<ClusterOptions>(ConfigureIds);
        silo.UseMutualTls(Tls);
        JoinCheck.AddTo(silo, this);
        silo.Configure<ClusterMembershipOptions>(ConfigureFailureDetection);
    }

    public void Configure(IClientBuilder client)
    {
        Membership.Configure(client, Id);
        client.Services.Configure<ClusterOptions>(ConfigureIds);
        client.UseMutualTls(Tls);
        client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2));
        client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(15));
    }

    private void ConfigureIds(ClusterOptions options)
    {
        options.ClusterId = Id;
        options.ServiceId = "hiercache";
    }

    // The silos agree that one is dead in about ten seconds. A row that a dead silo left in the table stops holding up
    // new silos after fifteen.
    private void ConfigureFailureDetection(ClusterMembershipOptions options)
    {
        options.ProbeTimeout = TimeSpan.FromSeconds(3);

        // Votes against a silo are held back for three times this.
        options.MaxProbeTimeout = options.ProbeTimeout;
        options.NumMissedProbesLimit = 3;
        options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(5);
        options.TableRefreshTimeout = Membership.RefreshPeriod;
        options.MaxJoinAttemptTime = TimeSpan.FromMinutes(1);
    }
}
