using System.Net.Security;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace HierCache.Silo.Clustering;

/// <summary>Puts mutual TLS on Orleans' connections. With or without it, a peer that disagrees is explained.</summary>
internal static class ConnectionSecurity
{
    public static void UseMutualTls(this ISiloBuilder silo, MutualTls? tls)
    {
        silo.Configure<SiloConnectionOptions>(connections =>
        {
            connections.ConfigureSiloInboundConnection(inbound => ConfigureInbound(inbound, tls));
            connections.ConfigureGatewayInboundConnection(inbound => ConfigureInbound(inbound, tls));
            connections.ConfigureSiloOutboundConnection(outbound => ConfigureOutbound(outbound, tls));
        });
    }

    public static void UseMutualTls(this IClientBuilder client, MutualTls? tls) =>
        client.Configure<ClientConnectionOptions>(connections =>
            connections.ConfigureConnection(outbound => ConfigureOutbound(outbound, tls))
        );

    private static void ConfigureInbound(IConnectionBuilder inbound, MutualTls? tls)
    {
        var log = inbound.ApplicationServices.GetRequiredService<ILogger<InboundCheck>>();
        var check = new InboundCheck(tls, log);
        inbound.Use(next => connection => check.BeforeHandshakeAsync(connection, next));
        if (tls is null)
            return;

        inbound.UseServerTls(OptionsOf(tls));
        inbound.Use(next => connection => check.AfterHandshakeAsync(connection, next));
    }

    private static void ConfigureOutbound(IConnectionBuilder outbound, MutualTls? tls)
    {
        if (tls is not null)
            outbound.UseClientTls(OptionsOf(tls));
    }

    private static TlsOptions OptionsOf(MutualTls tls) =>
        new()
        {
            // Orleans insists on one, but each handshake takes the current one.
            LocalCertificate = tls.Certificate,

            // This only keeps Orleans from installing its own validation. MutualTls requires the peer's certificate.
            RemoteCertificateMode = RemoteCertificateMode.NoCertificate,
            ClientCertificateMode = RemoteCertificateMode.NoCertificate,
            OnAuthenticateAsServer = (connection, server) =>
                tls.Configure(
                    (SslServerAuthenticationOptions)server.SslServerAuthenticationOptions,
                    connection.RemoteEndPoint
                ),
            OnAuthenticateAsClient = (connection, client) =>
                tls.Configure(
                    (SslClientAuthenticationOptions)client.SslClientAuthenticationOptions,
                    connection.RemoteEndPoint
                ),
        };
}
