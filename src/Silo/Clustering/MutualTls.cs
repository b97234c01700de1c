using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using HierCache.Caching;

namespace HierCache.Silo.Clustering;

/// <summary>A member's certificate and the authorities that it trusts, for TLS between silos and consoles.</summary>
internal sealed class MutualTls
{
    // One reference, so that a handshake never mixes the old certificate with the new authorities.
    private volatile Credentials _current;

    private MutualTls(Credentials credentials) => _current = credentials;

    public IEnumerable<string> Files => _current.Files;

    public X509Certificate2 Certificate => _current.Context.TargetCertificate;

    /// <summary>Names the certificate, for someone who must find out why another member refuses it.</summary>
    public string Description
    {
        get
        {
            var current = _current;
            var certificate = current.Context.TargetCertificate;
            var validity = certificate.DateFault() ?? $"is valid until {certificate.NotAfter.ToUniversalTime():u}";
            var name = certificate.Describe(current.CertificateFile);
            return $"{name}, which '{certificate.Issuer}' issued and which {validity}";
        }
    }

    /// <summary>Fails unless a member with the same authorities would accept the certificate in each role.</summary>
    public static MutualTls Load(string certificateFile, string keyFile, string authorityFile, params TlsRole[] roles)
    {
        var chain = Certificates.Chain(certificateFile, keyFile);
        var authorities = Certificates.Authorities(authorityFile);
        var certificate = chain[0];
        foreach (var role in roles)
        {
            if (authorities.FaultOf(certificate, chain, role) is { } fault)
                throw new BadInputException($"--tls-cert: {certificate.Describe(certificateFile)} {fault}");
        }

        // An intermediate may be in either file, and a peer that has only the root needs to be sent it.
        var context = SslStreamCertificateContext.Create(certificate, [.. chain, .. authorities], offline: true);
        return new MutualTls(new Credentials(context, authorities, certificateFile, keyFile));
    }

    /// <summary>New connections use the other's certificate, chain and authorities. Open ones stay.</summary>
    public void ReplaceWith(MutualTls other) => _current = other._current;

    public void Configure(SslServerAuthenticationOptions server, EndPoint? peer)
    {
        var (context, authorities, _, _) = _current;
        server.ServerCertificateSelectionCallback = null;
        server.ServerCertificateContext = context;
        server.ClientCertificateRequired = true;
        server.CertificateChainPolicy = authorities.NewPolicy();
        server.RemoteCertificateValidationCallback = PeerValidation.OfMember(
            authorities,
            TlsRole.Client,
            $"the console or silo at {peer}"
        );

        // A resumed session exchanges no certificates, so it would outlive a replacement.
        server.AllowTlsResume = false;
    }

    public void Configure(SslClientAuthenticationOptions client, EndPoint? peer)
    {
        var (context, authorities, _, _) = _current;
        client.TargetHost = "hiercache";
        client.ClientCertificateContext = context;
        client.CertificateChainPolicy = authorities.NewPolicy();
        client.RemoteCertificateValidationCallback = PeerValidation.OfMember(
            authorities,
            TlsRole.Server,
            $"the silo at {peer}"
        );
        client.AllowTlsResume = false;
    }

    private sealed record Credentials(
        SslStreamCertificateContext Context,
        TrustStore Authorities,
        string CertificateFile,
        string KeyFile
    )
    {
        public string[] Files => [CertificateFile, KeyFile, Authorities.File];
    }
}
