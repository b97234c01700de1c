using System.Collections.Concurrent;
using System.IO.Hashing;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Grains.Serving;

/// <summary>Carries bodies between silos, in pieces that the receiver asks for, so that no message is large and no sender runs ahead.</summary>
internal sealed class BodyTransfer(SiloAddress self, PeerDirectory roster, BodyLimits limits)
{
    private const int PieceBytes = 4 * Body.ChunkBytes;
    private static readonly TimeSpan LongestRead = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<long, (Body Body, long LastUsed)> _loans = [];
    private long _lastLoan;

    public Delivery Pack(ResponseHead head, Body? body, SiloAddress? receiver)
    {
        if (body is null || self.Equals(receiver))
            return new Delivery(head) { Local = body };
        if (body.Chunks is { } chunks && body.Length <= PieceBytes)
            return new Delivery(head, body.IsShared, body.Length, [.. chunks]);
        var loan = Interlocked.Increment(ref _lastLoan);
        _loans[loan] = (body, Environment.TickCount64);
        return new Delivery(head, body.IsShared, body.Expected, Lender: self, Loan: loan);
    }

    /// <summary>If the lender is lost on the way, <paramref name="fetchAgain"/> may bring the rest.</summary>
    public Body Unpack(Delivery delivery, Func<Task<(ResponseHead Head, Body? Body)>>? fetchAgain)
    {
        if (
            (delivery.Local ?? (delivery.Chunks is { } chunks ? new Body(chunks, delivery.IsShared) : null)) is
            { } whole
        )
            return whole;
        var body = new Body(delivery.Length, delivery.IsShared ? limits : null);
        _ = Task.Run(() => ReceiveAsync(delivery, body, fetchAgain));
        return body;
    }

    /// <summary>For a delivery that will not be unpacked.</summary>
    public void Discard(Delivery delivery)
    {
        delivery.Local?.Abandon();
        if (delivery.Lender is { } lender)
            roster.HostOn(lender).GiveBack(delivery.Loan).Ignore();
    }

    public async Task<Piece> ReadAsync(long loan, long offset)
    {
        if (!_loans.TryGetValue(loan, out var lent))
            return new Piece([], IsLast: false, IsGone: true);
        _loans.TryUpdate(loan, (lent.Body, Environment.TickCount64), lent);

        using var patience = new CancellationTokenSource(LongestRead);
        var parts = new List<Records<byte>>();
        var start = offset;
        try
        {
            do
            {
                var part = await lent.Body.ReadAsync(offset, patience.Token);
                if (part.IsEmpty)
                    return new Piece([.. parts], IsLast: true);
                parts.Add(new Records<byte>(part));
                offset += part.Length;
            } while (offset - start < PieceBytes && (offset < lent.Body.Length || lent.Body.Chunks is not null));
        }
        catch (OperationCanceledException)
        {
            // The origin is quiet, and the call must end before Orleans ends it.
        }

        return new Piece([.. parts], IsLast: false);
    }

    public void GiveBack(long loan)
    {
        if (_loans.TryRemove(loan, out var lent))
            lent.Body.Abandon();
    }

    /// <summary>A borrower may have died.</summary>
    public void ExpireLoans()
    {
        foreach (
            var (loan, _) in _loans.Where(entry =>
                Environment.TickCount64 - entry.Value.LastUsed > Body.IdleTimeout.TotalMilliseconds
            )
        )
            GiveBack(loan);
    }

    /// <summary>Goes on from a new fetch, but only if that is the same response and begins with the very bytes that were passed on.</summary>
    private static async Task ResumeAsync(
        ResponseHead head,
        Body body,
        ulong sent,
        (ResponseHead Head, Body? Body) again
    )
    {
        var fresh = again.Body!;
        var hash = new XxHash3();
        var resumeAt = body.Length;
        try
        {
            var same =
                again.Head.Status == head.Status
                && again.Head.Fields["ETag"] == head.Fields["ETag"]
                && again.Head.Fields["Content-Length"] == head.Fields["Content-Length"]
                && again.Head.Rules.IsStorable == head.Rules.IsStorable;
            for (long offset = 0; same && offset < resumeAt; )
            {
                var part = await fresh.ReadAsync(offset, body.Abandoned);
                part = part[..(int)Math.Min(part.Length, resumeAt - offset)];
                hash.Append(part.Span);
                offset = offset + part.Length;
                same = !part.IsEmpty;
            }

            if (!same || hash.GetCurrentHashAsUInt64() != sent)
                throw new OriginException(
                    502,
                    "a silo was lost in the middle of a body, and the origin now sends another"
                );
            while (await fresh.ReadAsync(body.Length, body.Abandoned) is { IsEmpty: false } part)
                await body.AppendAsync(part);
        }
        finally
        {
            fresh.Abandon();
        }
    }

    private async Task ReceiveAsync(
        Delivery delivery,
        Body body,
        Func<Task<(ResponseHead Head, Body? Body)>>? fetchAgain
    )
    {
        var lender = delivery.Lender!;
        var hash = new XxHash3();
        try
        {
            Piece? piece;
            do
            {
                body.Abandoned.ThrowIfCancellationRequested();
                piece = await roster.TryCallAsync(lender, () => roster.HostOn(lender).Read(delivery.Loan, body.Length));
                foreach (var part in piece?.Parts ?? [])
                {
                    hash.Append(part.Span);
                    await body.AppendAsync(part.Items);
                }
            } while (piece is { IsLast: false, IsGone: false });

            if (piece is not { IsLast: true })
                await ResumeAsync(
                    delivery.Head,
                    body,
                    hash.GetCurrentHashAsUInt64(),
                    await (fetchAgain?.Invoke() ?? throw new OriginException(502, "the body's lender was lost"))
                );
            body.End(failure: null);
        }
        catch (Exception error)
        {
            body.End(error);
        }

        Discard(delivery);
    }
}
