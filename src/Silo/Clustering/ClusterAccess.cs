using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace HierCache.Silo.Clustering;

/// <summary>Members have no stable names, so any certificate that the authority signed is a member's.</summary>
internal sealed record MutualTls(X509Certificate2 Certificate, X509Certificate2Collection Authorities)
{
    public void Configure(TlsOptions options)
    {
        (options.LocalCertificate, options.RemoteCertificateMode, options.ClientCertificateMode) = (
            Certificate,
            RemoteCertificateMode.RequireCertificate,
            RemoteCertificateMode.RequireCertificate
        );
        options.OnAuthenticateAsClient = (_, client) => client.TargetHost = "hiercache";
        options.RemoteCertificateValidation = (certificate, _, _) =>
        {
            using var chain = new X509Chain { ChainPolicy = Certificates.Trusting(Authorities) };
            return certificate is not null && chain.Build(certificate);
        };
    }
}

/// <summary>All that silos and consoles must agree on to form one cluster.</summary>
internal sealed record ClusterAccess(string Id, Membership Membership, MutualTls? Tls = null)
{
    public void Configure(ISiloBuilder silo, System.Net.IPEndPoint endpoint)
    {
        Membership.Configure(silo, Id, endpoint);
        Name(silo.Services);
        if (Tls is not null)
            silo.UseTls(Tls.Configure);

        // A dead silo is agreed on in about ten seconds. A row that one left behind stops mattering to new silos after fifteen.
        silo.Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = TimeSpan.FromSeconds(3);
            options.NumMissedProbesLimit = 3;
            options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(5);
            options.TableRefreshTimeout = Membership.RefreshPeriod;
            options.MaxJoinAttemptTime = TimeSpan.FromMinutes(1);
        });
    }

    public void Configure(IClientBuilder client)
    {
        Membership.Configure(client, Id);
        Name(client.Services);
        if (Tls is not null)
            client.UseTls(Tls.Configure);
        client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2));
        client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(15));
    }

    private void Name(IServiceCollection services) =>
        services.Configure<ClusterOptions>(options => (options.ClusterId, options.ServiceId) = (Id, "hiercache"));
}
