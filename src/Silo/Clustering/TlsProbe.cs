using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// Finds out whether TLS keeps this process from talking to a silo, with a connection of its own. Orleans reports only
/// that a connection closed.
/// </summary>
internal sealed class TlsProbe(MutualTls? tls, ILogger log)
{
    private const string TlsOptions = "--tls-cert, --tls-key and --tls-ca";

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    /// <summary>The cause for the first of these silo or gateway ports that has one. Null if none has.</summary>
    public async Task<string?> FindMismatchAsync(IEnumerable<IPEndPoint> silos, CancellationToken cancel)
    {
        var causes = await Task.WhenAll(silos.Select(silo => FindMismatchAsync(silo, cancel)));
        return causes.FirstOrDefault(cause => cause is not null);
    }

    private async Task<string?> FindMismatchAsync(IPEndPoint silo, CancellationToken cancel)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(Timeout);
        try
        {
            if (tls is null)
                return await ProbeWithoutTlsAsync(silo, deadline.Token);
            return await ProbeWithTlsAsync(tls, silo, deadline.Token);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            // A silo that is down or silent says nothing about TLS.
            cancel.ThrowIfCancellationRequested();
            log.ConnectionFailed(silo, error.Message);
            return null;
        }
    }

    private async Task<string?> ProbeWithTlsAsync(MutualTls own, IPEndPoint silo, CancellationToken cancel)
    {
        using var client = new TcpClient(silo.AddressFamily);
        await client.ConnectAsync(silo, cancel);
        await using var stream = new SslStream(client.GetStream());
        var options = new SslClientAuthenticationOptions();
        own.Configure(options, silo);
        try
        {
            await stream.AuthenticateAsClientAsync(options, cancel);
        }
        catch (CertificateRefusedException refusal)
        {
            return refusal.Message;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            log.ConnectionFailed(silo, error.Message);
            return $"the silo at {silo} does not answer a TLS handshake, so it probably runs without TLS. "
                + $"Give {TlsOptions} to every silo and console, or to none";
        }

        if (!await HangsUpAsync(stream, silo, cancel))
            return null;
        return $"the silo at {silo} refuses {own.Description}. Check that silo's --tls-ca; its log gives the cause";
    }

    private async Task<string?> ProbeWithoutTlsAsync(IPEndPoint silo, CancellationToken cancel)
    {
        // Plain first, since a TLS handshake would make a silo without TLS log a warning.
        using var client = new TcpClient(silo.AddressFamily);
        await client.ConnectAsync(silo, cancel);
        var stream = client.GetStream();
        var requiresTls = await HangsUpAsync(stream, silo, cancel) && await PresentsCertificateAsync(silo, cancel);
        return requiresTls ? $"the silo at {silo} requires mutual TLS. Give {TlsOptions}" : null;
    }

    // After the start of an opening, a silo port that accepts the connection sends its own, and a gateway waits.
    private async Task<bool> HangsUpAsync(Stream stream, IPEndPoint silo, CancellationToken cancel)
    {
        try
        {
            await stream.WriteAsync(new byte[InboundCheck.OpeningLength], cancel);
            return await stream.ReadAsync(new byte[1], cancel) == 0;
        }
        catch (IOException error)
        {
            log.ConnectionFailed(silo, error.Message);
            return true;
        }
    }

    private async Task<bool> PresentsCertificateAsync(IPEndPoint silo, CancellationToken cancel)
    {
        using var client = new TcpClient(silo.AddressFamily);
        await client.ConnectAsync(silo, cancel);
        await using var stream = new SslStream(client.GetStream());

        // Nothing is trusted, so any certificate shows itself as a refusal.
        var options = Certificates.ClientTrusting(new TrustStore(file: "", authorities: []));
        try
        {
            await stream.AuthenticateAsClientAsync(options, cancel);
            return true;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            log.ConnectionFailed(silo, error.Message);
            return error is CertificateRefusedException;
        }
    }
}
