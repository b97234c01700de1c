using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace HierCache.Silo.Clustering;

/// <summary>
/// Judges the other side's certificate in a handshake. A refusal is a <see cref="CertificateRefusedException"/>, since
/// returning false would lose the cause.
/// </summary>
internal static class PeerValidation
{
    /// <summary>Members have no stable host names, so any certificate that an authority signed is a member's.</summary>
    public static RemoteCertificateValidationCallback OfMember(TrustStore authorities, TlsRole role, string peer) =>
        (_, presented, chain, _) =>
        {
            if (presented is not X509Certificate2 certificate)
                throw new CertificateRefusedException($"{peer} has no certificate");

            var fault = authorities.FaultOf(certificate, IntermediatesOf(chain), role);
            return AcceptUnless(fault, $"{peer} is refused: {certificate.Describe()}");
        };

    /// <summary>A server must also be the host that was asked for. With no authorities, the system's apply.</summary>
    public static RemoteCertificateValidationCallback OfServer(TrustStore? authorities) =>
        (stream, presented, chain, errors) =>
        {
            if (presented is not X509Certificate2 certificate)
                throw new CertificateRefusedException("it has no certificate");

            var fault = authorities is null
                ? SystemFault(certificate, errors)
                : authorities.FaultOf(certificate, IntermediatesOf(chain), TlsRole.Server);
            if (errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
                fault ??= $"is not for the host '{((SslStream)stream).TargetHostName}'";
            return AcceptUnless(fault, certificate.Describe());
        };

    private static bool AcceptUnless(string? fault, string subject) =>
        fault is null ? true : throw new CertificateRefusedException($"{subject} {fault}");

    // This is where SslStream puts the certificates that the peer sent after its own.
    private static X509Certificate2Collection IntermediatesOf(X509Chain? chain) => chain?.ChainPolicy.ExtraStore ?? [];

    private static string? SystemFault(X509Certificate2 certificate, SslPolicyErrors errors)
    {
        if (!errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
            return null;
        return certificate.DateFault()
            ?? certificate.UsageFault(TlsRole.Server)
            ?? $"has no valid chain from its issuer '{certificate.Issuer}' to an authority that this system trusts";
    }
}
