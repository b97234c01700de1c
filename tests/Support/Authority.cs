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
        var notBefore = DateTimeOffset.UtcNow.AddDays(-1);
        var notAfter = DateTimeOffset.UtcNow.AddDays(1);

        using var rootKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var rootRequest = new CertificateRequest(
            $"CN=test authority {Guid.NewGuid():N}",
            rootKey,
            HashAlgorithmName.SHA256
        );
        rootRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var root = rootRequest.CreateSelfSigned(notBefore, notAfter);

        using var memberKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var memberRequest = new CertificateRequest("CN=member", memberKey, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        memberRequest.CertificateExtensions.Add(names.Build());
        using var member = memberRequest.Create(root, notBefore, notAfter, serialNumber: [1]);

        return new Authority(
            Root: scratch.Write(root.ExportCertificatePem()),
            Certificate: scratch.Write(member.ExportCertificatePem()),
            Key: scratch.Write(memberKey.ExportPkcs8PrivateKeyPem())
        );
    }
}
