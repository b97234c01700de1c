using System.Security.Authentication;

namespace HierCache.Silo.Clustering;

/// <summary>This side of a TLS handshake refused the other's certificate. The message says which, and why.</summary>
internal sealed class CertificateRefusedException(string message) : AuthenticationException(message);
