using System.Buffers;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// Fills a <see cref="Body"/> from its source at the source's own speed, so that no client can hold it up. If a body of
/// unknown length outgrows the limits, the rest goes to its readers through a <see cref="Spool"/>.
/// </summary>
internal sealed class Download(Body body, BodyStream source, BodyMemory memory)
{
    // A source that always has data would otherwise keep an I/O thread from its other sockets.
    private const int ReadsBetweenYields = 16;

    private readonly Lock _gate = new();
    private readonly TaskCompletionSource<NotStoredReason?> _ended = new();
    private TaskCompletionSource? _changed;
    private Exception? _failure;
    private long _lastWrite = memory.Time.GetTimestamp();
    private long _lastRead = memory.Time.GetTimestamp();

    public long? ExpectedLength { get; } = source.Length;

    public Task<NotStoredReason?> Ended => _ended.Task;

    /// <summary>
    /// The start of what did not fit. The body keeps this place for readers that have not come so far.
    /// </summary>
    public Spool.Reader? Overflow { get; private set; }

    /// <summary>How long the source has sent nothing.</summary>
    public TimeSpan Silence => memory.Time.GetElapsedTime(Volatile.Read(ref _lastWrite));

    public async Task RunAsync()
    {
        var refusal = await ReadAllAsync();
        if (Overflow is null)
            source.Dispose();
        WakeReaders();
        body.Release();
        _ended.SetResult(refusal);
    }

    /// <summary>Waits for bytes at an offset. Returns 0 at the end of the body, or where the overflow begins.</summary>
    public async ValueTask<int> ReadAsync(long offset, Memory<byte> destination, CancellationToken cancel)
    {
        while (true)
        {
            Task changed;
            lock (_gate)
            {
                _lastRead = memory.Time.GetTimestamp();
                if (offset < body.Length || body.IsComplete || Overflow is not null)
                    return body.CopyTo(offset, destination.Span);
                if (_failure is not null)
                    throw new IOException(_failure.Message, _failure);
                _changed ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                changed = _changed.Task;
            }

            await changed.WaitAsync(cancel);
        }
    }

    private async ValueTask<NotStoredReason?> ReadAllAsync()
    {
        var buffer = ArrayPool<byte>.Shared.Rent(BodyStream.BlockBytes);
        try
        {
            for (var reads = 1; ; reads++)
            {
                var count = await source.ReadAsync(buffer, CancellationToken.None);
                if (count == 0)
                    return Finish();
                if (Append(buffer.AsSpan(0, count)) is { } refusal)
                    return refusal;
                WakeReaders();
                if (reads % ReadsBetweenYields == 0)
                    await Task.Yield();
            }
        }
        catch (Exception error)
        {
            // Sources log their own failures, which are all IOExceptions.
            if (error is not IOException)
                memory.Log.UnexpectedError(error);
            lock (_gate)
                _failure = error;
            return NotStoredReason.Incomplete;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private NotStoredReason? Append(ReadOnlySpan<byte> bytes)
    {
        lock (_gate)
        {
            body.Append(bytes);
            _lastWrite = memory.Time.GetTimestamp();
            var refusal = ExpectedLength is null ? WhyStopBuffering() : null;
            if (refusal is not null)
                Overflow = Spool.Open(source, memory.Log);
            return refusal;
        }
    }

    // A body of unknown length may be an endless stream, so it is not followed for ever once its clients have left.
    private NotStoredReason? WhyStopBuffering()
    {
        var isAbandoned = memory.Time.GetElapsedTime(_lastRead) > memory.Settings.IdleTimeout;
        return memory.LimitPassedBy(body.Length) ?? (isAbandoned ? NotStoredReason.Incomplete : null);
    }

    private NotStoredReason? Finish()
    {
        if (body.Length < ExpectedLength)
            throw new IOException("the body is shorter than its Content-Length");
        lock (_gate)
            body.MarkComplete();
        return null;
    }

    private void WakeReaders()
    {
        lock (_gate)
        {
            _changed?.SetResult();
            _changed = null;
        }
    }
}
