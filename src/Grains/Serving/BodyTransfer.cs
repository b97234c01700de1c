using System.Collections.Concurrent;
using HierCache.Proxy;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Messages;

namespace HierCache.Grains.Serving;

/// <summary>
/// Carries bodies between silos. The sender keeps a lease, and the receiver asks for it piece by piece, so that no
/// message is large and no sender runs ahead.
/// </summary>
internal sealed class BodyTransfer(LocalMember member, ProxyServices proxy)
{
    private static readonly BodyPiece Nothing = new([], PieceState.More);
    private static readonly TimeSpan LeaseMargin = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<long, BodyLease> _leases = [];
    private long _lastLease;
    private int _waiters;

    /// <summary>Whether another silo is reading a body from here, or waiting for one to begin.</summary>
    public bool IsInUse => Volatile.Read(ref _waiters) > 0 || !_leases.IsEmpty;

    /// <summary>Waits for one of this silo's fetches, on behalf of another silo.</summary>
    public async Task<OutcomeMessage> ExportAsync(FetchId fetch)
    {
        Interlocked.Increment(ref _waiters);
        try
        {
            var outcome = await proxy.Fetches.JoinAsync(fetch);
            var response = outcome.Response is null ? null : Export(outcome.Response);
            return new OutcomeMessage(outcome.Kind.ToString(), response, outcome.Failure?.ToString());
        }
        finally
        {
            Interlocked.Decrement(ref _waiters);
        }
    }

    /// <summary>Takes over the response.</summary>
    public ResponseMessage Export(Response response) => new(response.Head.ToMessage(), Export(response.TakeStream()));

    /// <summary>Takes over the stream.</summary>
    public BodyMessage Export(BodyStream stream)
    {
        var length = stream.Length;
        if (stream.Body is { IsComplete: true, Length: <= BodyLease.PieceBytes } body)
        {
            using (stream)
                return new BodyMessage(
                    length,
                    new BodyPiece(BlocksOf(body), PieceState.Last),
                    member.Peers.Self,
                    Lease: 0
                );
        }

        var lease = Interlocked.Increment(ref _lastLease);
        _leases[lease] = new BodyLease(stream, proxy.Time);
        return new BodyMessage(length, Nothing, member.Peers.Self, lease);
    }

    public Response Import(ResponseMessage message) => new(message.Head.ToHead(), Import(message.Body));

    public BodyStream Import(BodyMessage message) => new RemoteBodyStream(message, member.Peers.Find(message.Holder));

    public async Task<BodyPiece> ReadAsync(long lease)
    {
        if (!_leases.TryGetValue(lease, out var body))
            return new BodyPiece([], PieceState.Lost);

        var piece = await body.ReadAsync();
        if (piece.State != PieceState.More)
            Release(lease);
        return piece;
    }

    public void Release(long lease)
    {
        if (_leases.TryRemove(lease, out var body))
            body.Dispose();
    }

    /// <summary>A receiver may have died. A live one may pause for as long as its client does.</summary>
    public void ExpireLeases()
    {
        foreach (var (lease, body) in _leases)
        {
            if (body.Unused > proxy.Settings.IdleTimeout + LeaseMargin)
                Release(lease);
        }
    }

    private static byte[][] BlocksOf(Body body)
    {
        var blocks = new List<byte[]>();
        for (var offset = 0L; offset < body.Length; offset += BodyStream.BlockBytes)
        {
            var block = GC.AllocateUninitializedArray<byte>((int)Math.Min(BodyStream.BlockBytes, body.Length - offset));
            body.CopyTo(offset, block);
            blocks.Add(block);
        }

        return [.. blocks];
    }
}
