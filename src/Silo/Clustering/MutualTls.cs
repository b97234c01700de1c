using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace HierCache.Silo.Clustering;

/// <summary>
/// TLS between silos and consoles. Members have no stable host names, so any certificate that the authority signed is
/// accepted as a member's.
/// </summary>
internal sealed record MutualTls(X509Certificate2 Certificate, X509Certificate2Collection Authorities)
{
    public void Configure(TlsOptions options)
    {
        options.LocalCertificate = Certificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.OnAuthenticateAsClient = (_, client) => client.TargetHost = "hiercache";
        options.RemoteCertificateValidation = (certificate, _, _) => IsSignedByAuthority(certificate);
    }

    private bool IsSignedByAuthority(X509Certificate2? certificate)
    {
        using var chain = new X509Chain { ChainPolicy = Certificates.Trusting(Authorities) };
        return certificate is not null && chain.Build(certificate);
    }
}
