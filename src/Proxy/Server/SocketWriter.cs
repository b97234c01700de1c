using System.Buffers;
using System.IO.Pipelines;
using System.Net.Sockets;

namespace HierCache.Proxy.Server;

/// <summary>
/// Sends what Kestrel writes straight to the socket, from one buffer and in one call. Kestrel's own transport passes it
/// through a pipe of 4 KiB blocks to a second loop. Kestrel never writes during a flush.
/// </summary>
/// <param name="socket">The connection's. Its transport still reads it, and closes it.</param>
/// <param name="abort">Called if the client has gone.</param>
internal sealed class SocketWriter(Socket socket, Action abort) : PipeWriter
{
    // Enough for the head and body of most responses. The buffer goes back to the pool after every flush.
    private const int MinBufferBytes = 32 * 1024;

    private byte[] _buffer = [];
    private int _length;
    private Task<FlushResult>? _pendingFlush;

    public override bool CanGetUnflushedBytes => true;

    public override long UnflushedBytes => _length;

    public override void Advance(int bytes) => _length += bytes;

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override Memory<byte> GetMemory(int sizeHint = 0)
    {
        var needed = _length + Math.Max(sizeHint, 1);
        if (needed > _buffer.Length)
            Grow(needed);
        return _buffer.AsMemory(_length);
    }

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
    {
        var sending = SendAsync();
        if (sending.IsCompleted)
            return sending;
        _pendingFlush = sending.AsTask();
        return new ValueTask<FlushResult>(_pendingFlush);
    }

    /// <summary>
    /// Sends all that is left. Kestrel does not always wait for its last flush before it ends a connection.
    /// </summary>
    public async Task DrainAsync()
    {
        while (_pendingFlush is { IsCompleted: false } pending)
            await pending;
        await SendAsync();
    }

    // Kestrel cancels a flush only as it aborts the connection, and closing the socket ends the send.
    public override void CancelPendingFlush() { }

    // DrainAsync does the work, since it has to wait.
    public override void Complete(Exception? exception = null) { }

    private static void Return(byte[] buffer)
    {
        if (buffer.Length > 0)
            ArrayPool<byte>.Shared.Return(buffer);
    }

    private async ValueTask<FlushResult> SendAsync()
    {
        var buffer = _buffer;
        var unsent = buffer.AsMemory(0, _length);
        _buffer = [];
        _length = 0;
        try
        {
            while (!unsent.IsEmpty)
            {
                var sent = await socket.SendAsync(unsent, SocketFlags.None);
                unsent = unsent[sent..];
            }

            return default;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            abort();
            return new FlushResult(isCanceled: false, isCompleted: true);
        }
        finally
        {
            Return(buffer);
        }
    }

    private void Grow(int needed)
    {
        var larger = ArrayPool<byte>.Shared.Rent(Math.Max(needed, MinBufferBytes));
        _buffer.AsSpan(0, _length).CopyTo(larger);
        Return(_buffer);
        _buffer = larger;
    }
}
