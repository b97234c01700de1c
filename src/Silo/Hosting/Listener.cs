using System.Net;
using System.Net.Sockets;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Silo.Logging;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Hosting;

/// <summary>
/// An HTTP address to listen on. Its host is an IP address, since Kestrel takes any other name to mean all interfaces.
/// </summary>
internal sealed record Listener(IPEndPoint Endpoint, bool IsSecure)
{
    public bool IsLoopback => IPAddress.IsLoopback(Endpoint.Address);

    private string Scheme => IsSecure ? "https" : "http";

    public static Listener Parse(Value value)
    {
        var url = value.Address();
        var address = IPAddressOf(url);
        if (address is null)
        {
            throw value.Error(
                $"'{url.Host}' is not an IP address. "
                    + "Use 127.0.0.1, one of this machine's addresses, or 0.0.0.0 for all of them"
            );
        }

        if (url.Port <= 0)
            throw value.Error("the port must be from 1 to 65535");
        return new Listener(new IPEndPoint(address, url.Port), IsSecure: url.Scheme == "https");
    }

    /// <summary>Fails with a message that names the option to change, which the servers' own errors do not.</summary>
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

    public void AddTo(
        KestrelServerOptions kestrel,
        HttpsCertificate? certificate,
        Action<ListenOptions>? configure = null
    )
    {
        kestrel.Listen(Endpoint, ConfigureListener);

        void ConfigureListener(ListenOptions listen)
        {
            listen.Protocols = IsSecure ? HttpProtocols.Http1AndHttp2 : HttpProtocols.Http1;
            configure?.Invoke(listen);
            if (IsSecure)
                UseHttps(listen, certificate);
        }
    }

    public override string ToString() => $"{Scheme}://{Endpoint}";

    private static IPAddress? IPAddressOf(Uri url)
    {
        if (url.Host == "localhost")
            return IPAddress.Loopback;
        return IPAddress.TryParse(url.DnsSafeHost, out var address) ? address : null;
    }

    private void UseHttps(ListenOptions listen, HttpsCertificate? certificate)
    {
        if (certificate is null)
            throw new BadInputException($"{this} needs --https-cert and --https-key");

        if (certificate.Warning is { } warning)
        {
            var logs = listen.ApplicationServices.GetRequiredService<ILoggerFactory>();
            logs.AnnounceWarning($"{warning}, so clients will refuse {this}");
        }

        // Asked for at each handshake, so that the certificate can be replaced.
        listen.UseHttps(
            new TlsHandshakeCallbackOptions { OnConnection = _ => ValueTask.FromResult(certificate.NewServerOptions()) }
        );
    }
}
