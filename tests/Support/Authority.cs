using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace HierCache.Tests.Support;

/// <summary>A new certificate authority, and one certificate from it for loopback, as PEM files.</summary>
internal sealed record Authority(string Root, string Certificate, string Key)
{
    public string[] Options => ["--tls-ca", Root, "--tls-cert", Certificate, "--tls-key", Key];

    public static Authority Create(Scratch scratch)
    {
        var from = DateTimeOffset.UtcNow.AddDays(-1);
        var to = DateTimeOffset.UtcNow.AddDays(1);
        using ECDsa rootKey = ECDsa.Create(ECCurve.NamedCurves.nistP256),
            key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var rootRequest = new CertificateRequest("CN=test authority", rootKey, HashAlgorithmName.SHA256);
        rootRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var root = rootRequest.CreateSelfSigned(from, to);

        var request = new CertificateRequest("CN=member", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var member = request.Create(root, from, to, [1]);
        return new Authority(
            scratch.Write(root.ExportCertificatePem()),
            scratch.Write(member.ExportCertificatePem()),
            scratch.Write(key.ExportPkcs8PrivateKeyPem())
        );
    }
}
