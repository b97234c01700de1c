using System.Buffers;
using System.IO.Pipelines;
using HierCache.Proxy.Bodies;

namespace HierCache.Proxy.Clients;

/// <summary>
/// Reads ranges of one response, which it owns. They may come in any order if the body is in memory, whole or arriving,
/// and otherwise must ascend.
/// </summary>
internal sealed class ResponseReader(Reply reply) : IRangeReader, IDisposable
{
    private readonly BodyStream _stream = reply.Response.Stream;
    private long _streamPosition;

    // A client that wanted only a part does not wait for the rest to arrive.
    public Task Storing => IsStillArriving ? Task.CompletedTask : reply.Storing;

    private bool IsStillArriving => _stream.Body is { } body && body.Length < _stream.Length;

    public ValueTask<int> CopyAsync(ByteRange range, PipeWriter output, CancellationToken cancel) =>
        _stream.Body is { IsComplete: true } body && range.Start < body.Length
            ? new(BodyWriter.CopyBlock(body, range.Start, range.End, output))
            : CopyArrivingAsync(range, output, cancel);

    public void Dispose() => reply.Response.Dispose();

    private async ValueTask<int> CopyArrivingAsync(ByteRange range, PipeWriter output, CancellationToken cancel)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(BodyStream.BlockBytes);
        try
        {
            var block = buffer.AsMemory(0, (int)Math.Min(buffer.Length, range.Length));
            var count = _stream.Body is { } body
                ? await ReadAsync(body, range.Start, block, cancel)
                : await ReadForwardAsync(range.Start, buffer, block.Length, cancel);
            if (count == 0)
                throw new IOException("the body is shorter than its length");
            output.Write(block.Span[..count]);
            return count;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static async ValueTask<int> ReadAsync(Body body, long offset, Memory<byte> block, CancellationToken cancel)
    {
        if (body.Download is not { } download)
            return body.CopyTo(offset, block.Span);

        try
        {
            return await download.ReadAsync(offset, block, cancel);
        }
        catch (IOException)
        {
            // Until then, a request that asks again could join the fetch that has just failed.
            await download.Ended;
            throw;
        }
    }

    private async ValueTask<int> ReadForwardAsync(long offset, byte[] buffer, int wanted, CancellationToken cancel)
    {
        while (true)
        {
            var gap = offset - _streamPosition;
            var size = gap > 0 ? (int)Math.Min(gap, buffer.Length) : wanted;
            var count = await _stream.ReadAsync(buffer.AsMemory(0, size), cancel);
            _streamPosition += count;
            if (gap == 0 || count == 0)
                return count;
        }
    }
}
