using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Slices;

/// <summary>
/// An origin's open response, from which slices are cut in order. It is read only when a slice is wanted, so the origin
/// waits for the fastest client. Its owner calls <see cref="CutAsync"/> and <see cref="Dispose"/> one at a time.
/// </summary>
internal sealed class Feed(Response response, ByteRange range, ProxyServices proxy) : IDisposable
{
    private Task _cutsEnded = Task.CompletedTask;
    private long _position = range.Start;
    private long _lastProgress = proxy.Time.GetTimestamp();
    private volatile bool _isBroken;

    public ResponseHead Head => response.Head;

    /// <summary>The bytes that no slice has claimed yet.</summary>
    public ByteRange Rest { get; private set; } = range;

    public bool IsSpent => _isBroken || Rest.Length == 0;

    /// <summary>How long nothing has been read from it.</summary>
    public TimeSpan Silence => proxy.Time.GetElapsedTime(Volatile.Read(ref _lastProgress));

    /// <summary>The part of its object that a response holds. Null if it does not say, or says two things.</summary>
    public static ByteRange? RangeOf(Response response)
    {
        var length = response.Stream.Length;
        if (response.Head.Status == 200 && length is { } total)
            return new ByteRange(0, total, total);
        if (response.Head.Status != 206)
            return null;

        var stated = ByteRange.OfContentRange(response.Head.Fields["Content-Range"]);
        return length is null || length == stated?.Length ? stated : null;
    }

    /// <summary>
    /// Claims a part of <see cref="Rest"/> at once, and gives its stream when the earlier slices have been read. Null
    /// if one of those broke off or stands still.
    /// </summary>
    public Task<BodyStream?> CutAsync(ByteRange slice)
    {
        var earlier = _cutsEnded;
        var cut = new Cut(this, slice);
        _cutsEnded = Task.WhenAll(earlier, cut.Ended);
        Rest = Rest with { Start = slice.End };
        return WaitForTurnAsync(cut, earlier);
    }

    /// <summary>Closes the response, once the slices that were cut from it have been read.</summary>
    public void Dispose() => _ = CloseAsync();

    private async Task CloseAsync()
    {
        await _cutsEnded;
        response.Dispose();
    }

    private async Task<BodyStream?> WaitForTurnAsync(Cut cut, Task earlier)
    {
        var timeout = proxy.Settings.StallTimeout;
        while (!earlier.IsCompleted && !_isBroken)
        {
            await earlier.WaitAtMost(timeout, proxy.Time);
            if (!earlier.IsCompleted && Silence >= timeout)
                _isBroken = true;
        }

        if (!_isBroken)
            return cut;
        cut.Dispose();
        return null;
    }

    private async ValueTask<int> ReadAsync(ByteRange slice, Memory<byte> destination, CancellationToken cancel)
    {
        try
        {
            while (_position < slice.Start)
                await ReadUpToAsync(slice.Start, destination, cancel);
            return _position < slice.End ? await ReadUpToAsync(slice.End, destination, cancel) : 0;
        }
        catch
        {
            _isBroken = true;
            throw;
        }
    }

    private async ValueTask<int> ReadUpToAsync(long end, Memory<byte> destination, CancellationToken cancel)
    {
        var wanted = (int)Math.Min(destination.Length, end - _position);
        var count = await response.Stream.ReadAsync(destination[..wanted], cancel);
        if (count == 0)
            throw new IOException("the body is shorter than its Content-Range");
        _position += count;
        Volatile.Write(ref _lastProgress, proxy.Time.GetTimestamp());
        return count;
    }

    private sealed class Cut(Feed feed, ByteRange slice) : BodyStream
    {
        private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task Ended => _ended.Task;

        public override long? Length => slice.Length;

        public override ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel) =>
            feed.ReadAsync(slice, destination, cancel);

        public override void Dispose() => _ended.TrySetResult();
    }
}
