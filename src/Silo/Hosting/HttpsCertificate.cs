using System.Net.Security;
using HierCache.Caching;
using HierCache.Silo.Clustering;

namespace HierCache.Silo.Hosting;

/// <summary>The certificate of the https addresses, with its intermediates.</summary>
internal sealed class HttpsCertificate
{
    private volatile Chain _current;

    private HttpsCertificate(Chain chain) => _current = chain;

    public IEnumerable<string> Files => [_current.CertificateFile, _current.KeyFile];

    /// <summary>
    /// Names a certificate of the chain that is outside its dates, or is null. That is no error, since the silo's other
    /// addresses still work.
    /// </summary>
    public string? Warning
    {
        get
        {
            var (context, file, _) = _current;
            foreach (var certificate in context.IntermediateCertificates.Prepend(context.TargetCertificate))
            {
                if (certificate.DateFault() is { } fault)
                    return $"--https-cert: {certificate.Describe(file)} {fault}";
            }

            return null;
        }
    }

    public static HttpsCertificate Load(string certificateFile, string keyFile)
    {
        var chain = Certificates.Chain(certificateFile, keyFile);
        var certificate = chain[0];
        if (certificate.UsageFault(TlsRole.Server) is { } fault)
            throw new BadInputException($"--https-cert: {certificate.Describe(certificateFile)} {fault}");

        var context = SslStreamCertificateContext.Create(certificate, chain, offline: true);
        return new HttpsCertificate(new Chain(context, certificateFile, keyFile));
    }

    /// <summary>New handshakes get the other's chain. Open connections stay.</summary>
    public void ReplaceWith(HttpsCertificate other) => _current = other._current;

    /// <summary>The options of one handshake. Kestrel adds the listener's protocols to them, for ALPN.</summary>
    public SslServerAuthenticationOptions NewServerOptions() => new() { ServerCertificateContext = _current.Context };

    private sealed record Chain(SslStreamCertificateContext Context, string CertificateFile, string KeyFile);
}
