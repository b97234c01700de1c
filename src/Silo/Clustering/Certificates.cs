using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierCache.Caching;

namespace HierCache.Silo.Clustering;

/// <summary>Reads PEM files. A file that cannot be used is bad input, and the message names it.</summary>
internal static class Certificates
{
    /// <summary>A certificate with its private key, and then the intermediates that follow it in the file.</summary>
    public static X509Certificate2Collection Chain(string certificateFile, string keyFile)
    {
        var chain = ReadAll(certificateFile);
        chain[0] = WithKey(chain[0], certificateFile, keyFile);
        return chain;
    }

    public static TrustStore Authorities(string file) => new(file, ReadAll(file));

    /// <summary>
    /// With no authorities, the client trusts those of the system. A handshake with a server that it does not trust
    /// fails with a <see cref="CertificateRefusedException"/>.
    /// </summary>
    public static SslClientAuthenticationOptions ClientTrusting(TrustStore? authorities) =>
        new()
        {
            CertificateChainPolicy = authorities?.NewPolicy(),
            RemoteCertificateValidationCallback = PeerValidation.OfServer(authorities),
        };

    private static X509Certificate2Collection ReadAll(string file)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPem(ReadText(file, "certificate"));
        }
        catch (CryptographicException error)
        {
            throw new BadInputException($"cannot read the certificate '{file}': {error.Message}");
        }

        if (certificates.Count == 0)
            throw new BadInputException($"cannot read the certificate '{file}': it holds no PEM certificate");
        return certificates;
    }

    private static X509Certificate2 WithKey(X509Certificate2 certificate, string certificateFile, string keyFile)
    {
        var key = ReadText(keyFile, "key");
        if (!key.Contains("PRIVATE KEY-----") || key.Contains("ENCRYPTED "))
            throw new BadInputException($"cannot read the key '{keyFile}': it holds no unencrypted PEM private key");

        try
        {
            // Windows' TLS cannot use a key that came straight from PEM, so it goes through PKCS #12.
            using var fromPem = X509Certificate2.CreateFromPem(certificate.ExportCertificatePem(), key);
            var pkcs12 = fromPem.Export(X509ContentType.Pkcs12);
            return X509CertificateLoader.LoadPkcs12(pkcs12, password: null);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new BadInputException(
                $"{certificate.Describe(certificateFile)} does not match the key in '{keyFile}': {error.Message}"
            );
        }
    }

    private static string ReadText(string file, string kind)
    {
        try
        {
            return File.ReadAllText(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"cannot read the {kind} '{file}': {error.Message}");
        }
    }
}
