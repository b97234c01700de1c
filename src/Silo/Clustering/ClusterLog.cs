using System.Net;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Clustering;

internal static partial class ClusterLog
{
    [LoggerMessage(
        60,
        LogLevel.Warning,
        "the console or silo at {Peer} is refused: it uses TLS, and this silo has no --tls-cert, --tls-key and --tls-ca"
    )]
    public static partial void PeerUsesTls(this ILogger log, EndPoint? peer);

    [LoggerMessage(
        61,
        LogLevel.Warning,
        "the console or silo at {Peer} is refused: it does not use TLS, and this silo requires mutual TLS"
    )]
    public static partial void PeerLacksTls(this ILogger log, EndPoint? peer);

    [LoggerMessage(
        62,
        LogLevel.Warning,
        "the console or silo at {Peer} hung up after the TLS handshake, so it probably refuses {Certificate}"
    )]
    public static partial void PeerHungUp(this ILogger log, EndPoint? peer, string certificate);

    [LoggerMessage(63, LogLevel.Debug, "the connection with {Peer} failed as it opened: {Detail}")]
    public static partial void ConnectionFailed(this ILogger log, EndPoint? peer, string detail);

    [LoggerMessage(64, LogLevel.Warning, "cannot join the cluster: {Cause}")]
    public static partial void CannotJoin(this ILogger log, string cause);
}
