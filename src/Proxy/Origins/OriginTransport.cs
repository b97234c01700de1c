using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace HierCache.Proxy.Origins;

/// <summary>Makes the HTTP client that carries requests to origins unchanged.</summary>
internal static class OriginTransport
{
    public static SocketsHttpHandler Create(ProxySettings settings, X509ChainPolicy? trust) =>
        new()
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            UseCookies = false,
            AutomaticDecompression = DecompressionMethods.None,
            ActivityHeadersPropagator = null,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = settings.OriginTimeout,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            RequestHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            ResponseHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            SslOptions = { CertificateChainPolicy = trust },
            ConnectCallback = settings.PreserveHost ? (context, cancel) => ConnectAsync(context, trust, cancel) : null,
        };

    /// <summary>Trusts these authorities beside the system's roots.</summary>
    public static X509ChainPolicy TrustingAlso(X509Certificate2Collection authorities)
    {
        using var system = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        policy.CustomTrustStore.AddRange(system.Certificates);
        policy.CustomTrustStore.AddRange(authorities);
        return policy;
    }

    // The client would check the certificate against the Host field. It leaves a stream alone that is secure already.
    private static async ValueTask<Stream> ConnectAsync(
        SocketsHttpConnectionContext context,
        X509ChainPolicy? trust,
        CancellationToken cancel
    )
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(context.DnsEndPoint, cancel);
            var stream = new NetworkStream(socket, ownsSocket: true);
            var request = context.InitialRequestMessage;
            return request.RequestUri!.Scheme == "https" ? await SecureAsync(stream, request, trust, cancel) : stream;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private static async Task<Stream> SecureAsync(
        Stream stream,
        HttpRequestMessage request,
        X509ChainPolicy? trust,
        CancellationToken cancel
    )
    {
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = request.RequestUri!.IdnHost,
            CertificateChainPolicy = trust,
            ApplicationProtocols =
                request.Version.Major >= 2 ? [SslApplicationProtocol.Http2, SslApplicationProtocol.Http11] : null,
        };

        var secure = new SslStream(stream);
        try
        {
            await secure.AuthenticateAsClientAsync(options, cancel);
            return secure;
        }
        catch (IOException error)
        {
            throw new AuthenticationException(error.Message, error);
        }
    }
}
