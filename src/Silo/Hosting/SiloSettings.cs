using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using HierCache.Scenarios;
using HierCache.Silo.Admin;
using HierCache.Silo.Clustering;
using HierCache.Silo.Commands;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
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

    public LogLevel LogLevel { get; init; } = LogLevel.None;

    public AdminToken? Token { get; init; }

    /// <summary>For https addresses: the certificate and its intermediates.</summary>
    public X509Certificate2Collection? Certificate { get; init; }
}

/// <summary>An HTTP address to listen on. Its host is an IP address, since Kestrel would take any other name for all interfaces.</summary>
internal sealed record Listener(IPEndPoint Endpoint, bool IsSecure)
{
    public bool IsLoopback => IPAddress.IsLoopback(Endpoint.Address);

    public static Listener Of(Value value)
    {
        var url = value.Address();
        var address =
            url.Host == "localhost" ? IPAddress.Loopback
            : IPAddress.TryParse(url.DnsSafeHost, out var ip) ? ip
            : throw value.Error(
                $"'{url.Host}' is not an IP address. Use 127.0.0.1, one of this machine's addresses, or 0.0.0.0 for all of them"
            );
        return url.Port > 0
            ? new Listener(new IPEndPoint(address, url.Port), url.Scheme == "https")
            : throw value.Error("the port must be from 1 to 65535");
    }

    /// <summary>Says which option to change, where the servers' own errors would not.</summary>
    public static void CheckFree(IPEndPoint endpoint, string option)
    {
        try
        {
            using var probe = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            probe.Bind(endpoint);
        }
        catch (SocketException error)
        {
            throw new IOException($"cannot listen on {endpoint}: {error.Message}. Choose another with {option}");
        }
    }

    public void Open(
        KestrelServerOptions kestrel,
        X509Certificate2Collection? certificate,
        Action<ListenOptions>? configure = null
    ) => kestrel.Listen(Endpoint, listen =>
        {
            listen.Protocols = IsSecure ? HttpProtocols.Http1AndHttp2 : HttpProtocols.Http1;
            configure?.Invoke(listen);
            if (IsSecure)
            {
                var chain = certificate
                    ?? throw new Caching.BadInputException($"{this} needs --https-cert and --https-key");
                listen.UseHttps(https =>
                    (https.ServerCertificate, https.ServerCertificateChain) = (chain[0], [.. chain.Skip(1)])
                );
            }
        });

    public override string ToString() => $"{(IsSecure ? "https" : "http")}://{Endpoint}";
}
