using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierCache.Caching;

namespace HierCache.Silo.Clustering;

/// <summary>Reads PEM files, and checks certificates against a private authority.</summary>
internal static class Certificates
{
    public static X509Certificate2 WithKey(string certificate, string key) =>
        ReadOrExplain($"'{certificate}' with the key '{key}'", () => LoadWithKey(certificate, key));

    /// <summary>A server's certificate, and then the intermediates that follow it in the file.</summary>
    public static X509Certificate2Collection Chain(string certificate, string key) =>
        [WithKey(certificate, key), .. Authorities(certificate).Skip(1)];

    public static X509Certificate2Collection Authorities(string path) =>
        ReadOrExplain($"'{path}'", () => LoadAll(path));

    /// <summary>A policy that trusts these authorities and no others, and never goes to the network.</summary>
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

    /// <summary>With no authorities, the client trusts those of the system.</summary>
    public static SslClientAuthenticationOptions ClientTrusting(X509Certificate2Collection? authorities) =>
        new() { CertificateChainPolicy = authorities is null ? null : Trusting(authorities) };

    private static X509Certificate2 LoadWithKey(string certificate, string key)
    {
        // Windows' TLS cannot use a key that came straight from PEM, so it goes through PKCS #12.
        var fromPem = X509Certificate2.CreateFromPemFile(certificate, key);
        var pkcs12 = fromPem.Export(X509ContentType.Pkcs12);
        return X509CertificateLoader.LoadPkcs12(pkcs12, password: null);
    }

    private static X509Certificate2Collection LoadAll(string path)
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPemFile(path);
        if (certificates.Count == 0)
            throw new CryptographicException("it holds no PEM certificate");
        return certificates;
    }

    private static T ReadOrExplain<T>(string files, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is IOException or CryptographicException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"cannot read the certificate {files}: {error.Message}");
        }
    }
}
