using System.Security.Cryptography.X509Certificates;

namespace HierCache.Silo.Clustering;

/// <summary>The authorities of one file. Each is a trust anchor, whether it is a root or an intermediate.</summary>
internal sealed class TrustStore(string file, X509Certificate2Collection authorities)
    : X509Certificate2Collection(authorities)
{
    // The platform reports these of a chain that ends in an intermediate, even if that one is trusted.
    private const X509ChainStatusFlags NoTrustedRoot =
        X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot;

    public string File => file;

    /// <summary>A policy that trusts these authorities and no others, and never goes to the network.</summary>
    public X509ChainPolicy NewPolicy()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(this);
        return policy;
    }

    /// <summary>Why the certificate is not trusted in this role, as a phrase that follows its name, or null.</summary>
    public string? FaultOf(X509Certificate2 certificate, X509Certificate2Collection intermediates, TlsRole role)
    {
        using var chain = new X509Chain { ChainPolicy = NewPolicy() };
        chain.ChainPolicy.ExtraStore.AddRange(intermediates);
        chain.ChainPolicy.ExtraStore.AddRange(this);
        chain.Build(certificate);

        foreach (var (depth, element) in chain.ChainElements.Index())
        {
            if (FaultOf(element, role) is { } fault)
                return depth == 0 ? fault : $"depends on the authority {NameOf(element.Certificate)}, which {fault}";
            if (IsAnchor(element.Certificate))
                return null;
        }

        var lastIssuer = chain.ChainElements[^1].Certificate.Issuer;
        return $"is not signed by an authority in '{file}': its chain ends at the issuer '{lastIssuer}'";
    }

    private static string? FaultOf(X509ChainElement element, TlsRole role)
    {
        var fault = element.Certificate.DateFault() ?? element.Certificate.UsageFault(role);
        if (fault is not null)
            return fault;

        var errors = element.ChainElementStatus.Where(status => (status.Status & ~NoTrustedRoot) != 0);
        return errors.Select(error => $"is not valid: {error.StatusInformation.Trim()}").FirstOrDefault();
    }

    // Equals would compare only the issuer and the serial number, which anyone can copy.
    private bool IsAnchor(X509Certificate2 certificate) =>
        this.Any(authority => authority.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span));

    private string NameOf(X509Certificate2 authority) =>
        IsAnchor(authority) ? $"'{authority.Subject}' in '{file}'" : $"'{authority.Subject}'";
}
