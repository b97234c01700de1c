using System.Buffers;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Clustering;

/// <summary>Looks at how a peer opens its connection, so that the log can say why the two cannot talk.</summary>
internal sealed class InboundCheck(MutualTls? tls, ILogger log)
{
    /// <summary>How many bytes tell a TLS handshake from Orleans' own opening.</summary>
    public const int OpeningLength = 2;

    private static readonly TimeSpan OpeningTimeout = TimeSpan.FromSeconds(10);

    public async Task BeforeHandshakeAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        var opening = await PeekAsync(connection);
        if (opening is null)
            return;

        // The type of a handshake record, and the major version.
        var peerUsesTls = opening is [0x16, 0x03];
        var siloUsesTls = tls is not null;
        if (peerUsesTls == siloUsesTls)
            await next(connection);
        else if (peerUsesTls)
            log.PeerUsesTls(connection.RemoteEndPoint);
        else
            log.PeerLacksTls(connection.RemoteEndPoint);
    }

    /// <summary>A peer judges this silo's certificate after the handshake, and hangs up if it refuses it.</summary>
    public async Task AfterHandshakeAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        if (await PeekAsync(connection) is null)
            log.PeerHungUp(connection.RemoteEndPoint, tls!.Description);
        else
            await next(connection);
    }

    // Null if the connection ends first. The bytes stay for the next reader.
    private async Task<byte[]?> PeekAsync(ConnectionContext connection)
    {
        var input = connection.Transport.Input;
        using var deadline = new CancellationTokenSource(OpeningTimeout);
        try
        {
            var read = await input.ReadAtLeastAsync(OpeningLength, deadline.Token);
            var opening = read.Buffer.Length < OpeningLength ? null : read.Buffer.Slice(0, OpeningLength).ToArray();
            input.AdvanceTo(read.Buffer.Start);
            return opening;
        }
        catch (IOException error)
        {
            log.ConnectionFailed(connection.RemoteEndPoint, error.Message);
            return null;
        }
    }
}
