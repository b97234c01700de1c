using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;

namespace HierCache.Proxy.Messages;

/// <summary>A head, and one reader's stream of the body. Whoever is given a response must dispose of it.</summary>
internal sealed class Response(ResponseHead head, BodyStream stream) : IDisposable
{
    private BodyStream? _stream = stream;

    public ResponseHead Head => head;

    public BodyStream Stream => _stream ?? throw new ObjectDisposedException(nameof(Response));

    /// <summary>The body in this silo's memory, whole or arriving. Null if it can only be read once.</summary>
    public Body? Body => _stream?.Body;

    /// <summary>Starts to read the body into memory, unless it is there. Returns why not, if it does not fit.</summary>
    public NotStoredReason? Buffer(BodyMemory memory)
    {
        if (Body is not null)
            return null;
        if (memory.TryReserve(Stream.Length) is { } refusal)
            return refusal;
        _stream = Body.Fill(Stream, memory);
        return null;
    }

    /// <summary>Another reader of a buffered body.</summary>
    public Response Share() => new(head, Body!.OpenStream());

    /// <summary>Hands the stream to a new response, which may have another head.</summary>
    public Response Move(ResponseHead newHead) => new(newHead, TakeStream());

    public BodyStream TakeStream()
    {
        var taken = Stream;
        _stream = null;
        return taken;
    }

    public void Dispose() => Interlocked.Exchange(ref _stream, null)?.Dispose();
}
