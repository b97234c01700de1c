using System.Security.Cryptography.X509Certificates;

namespace HierCache.Silo.Clustering;

/// <summary>The side of a TLS connection that a certificate authenticates.</summary>
internal enum TlsRole
{
    Server,
    Client,
}

/// <summary>What can be wrong with one certificate. A fault is a phrase that follows its name, or null.</summary>
internal static class CertificateFaults
{
    public static string Describe(this X509Certificate2 certificate, string? file = null) =>
        file is null
            ? $"the certificate '{certificate.Subject}'"
            : $"the certificate '{certificate.Subject}' in '{file}'";

    public static string? DateFault(this X509Certificate2 certificate)
    {
        var now = DateTime.UtcNow;
        var notBefore = certificate.NotBefore.ToUniversalTime();
        var notAfter = certificate.NotAfter.ToUniversalTime();
        if (now > notAfter)
            return $"expired on {notAfter:u}";
        if (now < notBefore)
            return $"is not valid until {notBefore:u}";
        return null;
    }

    /// <summary>A certificate that lists no extended key usage may be used for anything.</summary>
    public static string? UsageFault(this X509Certificate2 certificate, TlsRole role)
    {
        var (oid, name) =
            role == TlsRole.Server ? ("1.3.6.1.5.5.7.3.1", "serverAuth") : ("1.3.6.1.5.5.7.3.2", "clientAuth");
        var extension = certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>().FirstOrDefault();
        var isAllowed = extension is null || extension.EnhancedKeyUsages[oid] is not null;
        return isAllowed ? null : $"lacks the extended key usage {name}";
    }
}
