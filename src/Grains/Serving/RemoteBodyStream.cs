using HierCache.Proxy.Bodies;

namespace HierCache.Grains.Serving;

/// <summary>The receiving end of one body's transfer. Once it is being read, it asks for one piece ahead.</summary>
internal sealed class RemoteBodyStream(BodyMessage body, Peer holder) : BodyStream
{
    private static readonly BodyPiece Lost = new([], PieceState.Lost);

    private BodyPiece _piece = body.Start;
    private Task<BodyPiece?>? _next;
    private int _block;
    private int _offset;

    public override long? Length => body.Length;

    public override async ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel)
    {
        while (_block == _piece.Blocks.Length)
        {
            switch (_piece.State)
            {
                case PieceState.Last:
                    return 0;
                case PieceState.Broken:
                    throw new IOException("the body broke off on the silo that was fetching it");
                case PieceState.Lost:
                    throw new SiloLostException();
            }

            _piece = await (_next ?? RequestPiece()).WaitAsync(cancel) ?? Lost;
            _next = _piece.State == PieceState.More ? RequestPiece() : null;
            _block = 0;
        }

        return CopyTo(destination.Span);
    }

    public override void Dispose()
    {
        if (_piece.State == PieceState.More)
            holder.Tell(() => holder.Host.Release(body.Lease));
        _piece = Lost;
    }

    private Task<BodyPiece?> RequestPiece() => holder.TryCallAsync(() => holder.Host.Read(body.Lease));

    private int CopyTo(Span<byte> destination)
    {
        var rest = _piece.Blocks[_block].AsSpan(_offset);
        var count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        _offset += count;
        if (count == rest.Length)
        {
            _block++;
            _offset = 0;
        }

        return count;
    }
}
