using System.Net;

namespace HierCache.Silo.Clustering;

/// <summary>A cluster of one silo, which keeps the list in its own memory.</summary>
internal sealed class StandaloneMembership : Membership
{
    public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint) =>
        silo.UseDevelopmentClustering(endpoint);

    public override void Configure(IClientBuilder client, string clusterId) =>
        throw new NotSupportedException("a console needs --cluster to reach a silo");

    public override string ToString() => "standing alone";
}
