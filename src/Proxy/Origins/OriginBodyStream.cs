using HierCache.Proxy.Bodies;
using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Origins;

/// <summary>
/// A body as an origin sends it. The idle timeout runs only while a read waits, so a paused client does not count.
/// </summary>
internal sealed class OriginBodyStream(
    HttpResponseMessage message,
    long? length,
    CacheRequest request,
    Origin origin,
    ProxyServices proxy
) : BodyStream
{
    private readonly CancellationTokenSource _stop = new(Timeout.InfiniteTimeSpan, proxy.Time);
    private Stream? _stream;

    public override long? Length => length;

    public override async ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel)
    {
        if (length == 0)
            return 0;

        try
        {
            _stream ??= await message.Content.ReadAsStreamAsync(cancel);
            var reading = _stream.ReadAsync(destination, _stop.Token);
            var count = reading.IsCompleted ? await reading : await WaitAsync(reading, cancel);
            proxy.Metrics.CountOriginBytes(count);
            return count;
        }
        catch (Exception error) when (OriginException.IsTransport(error) && !cancel.IsCancellationRequested)
        {
            var failure = new OriginException(
                _stop.IsCancellationRequested ? OriginFailure.Idle : OriginFailure.Truncated,
                error
            );
            throw new IOException(failure.Message, proxy.Origins.Report(failure, request, origin));
        }
    }

    public override void Dispose()
    {
        message.Dispose();
        _stop.Dispose();
    }

    private async ValueTask<int> WaitAsync(ValueTask<int> reading, CancellationToken cancel)
    {
        using var link = cancel.UnsafeRegister(stop => ((CancellationTokenSource)stop!).Cancel(), _stop);
        _stop.CancelAfter(proxy.Settings.IdleTimeout);
        var count = await reading;
        _stop.CancelAfter(Timeout.InfiniteTimeSpan);
        return count;
    }
}
