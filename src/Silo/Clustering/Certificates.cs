using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierCache.Caching;

namespace HierCache.Silo.Clustering;

/// <summary>Reads PEM files, and checks certificates against a private authority.</summary>
internal static class Certificates
{
    // Windows' TLS cannot use a key that came straight from PEM.
    public static X509Certificate2 WithKey(string certificate, string key) =>
        Reading($"{certificate}' with the key '{key}", () =>
            X509CertificateLoader.LoadPkcs12(
                X509Certificate2.CreateFromPemFile(certificate, key).Export(X509ContentType.Pkcs12),
                null
            )
        );

    /// <summary>A server's certificate, and then the intermediates that follow it in the file.</summary>
    public static X509Certificate2Collection Chain(string certificate, string key) =>
        [WithKey(certificate, key), .. Authorities(certificate).Skip(1)];

    public static X509Certificate2Collection Authorities(string path) => Reading(path, () =>
        {
            var found = new X509Certificate2Collection();
            found.ImportFromPemFile(path);
            return found.Count > 0 ? found : throw new CryptographicException("it holds no PEM certificate");
        });

    public static X509ChainPolicy Trusting(X509Certificate2Collection authorities)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authorities);
        return policy;
    }

    public static SslClientAuthenticationOptions ClientTrusting(X509Certificate2Collection? authorities) =>
        new() { CertificateChainPolicy = authorities is null ? null : Trusting(authorities) };

    private static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is IOException or CryptographicException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"cannot read the certificate '{path}': {error.Message}");
        }
    }
}
